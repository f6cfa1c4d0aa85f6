-- Mutual debts are netted first, or all debts are settled, if and only if the settings say so.
with pairs as (
    select
        debtor,
        creditor,
        currency,
        sum(min_setoff) as required,
        sum(max_setoff) as allowed,
        sum(netted) as netted,
        min(priority) filter (where netted > 0) as lowest_netted,
        max(priority) filter (where min_setoff + netted < max_setoff) as highest_left
    from debt
    where getvariable('bilateral_first') and not settles_all()
    group by debtor, creditor, currency
)

select
    format(
        'the debt of {} to {} is not netted as bilateral_first asks', forth.debtor, forth.creditor
    ) as fault
from pairs as forth
left join pairs as back
    on
        forth.debtor = back.creditor
        and forth.creditor = back.debtor
        and forth.currency = back.currency
where
    forth.netted <> greatest(least(forth.allowed, coalesce(back.allowed, 0)) - forth.required, 0)
    or forth.highest_left > forth.lowest_netted
union all
select format('the debt of {} to {} is netted without cause', debtor, creditor) as fault
from debt
where netted < 0 or (netted > 0 and not getvariable('bilateral_first') and not settles_all())
union all
select format('the debt of {} to {} is not settled as net_payments asks', debtor, creditor) as fault
from debt
where settles_all() and netted <> max_setoff - min_setoff
union all
select format('the debt of {} to {} is set off by less than was netted', debtor, creditor) as fault
from debt
left join debt_flows using (debtor, creditor, currency, priority)
where debt.netted > 0 and coalesce(debt_flows.set_off, 0) < debt.min_setoff + debt.netted
