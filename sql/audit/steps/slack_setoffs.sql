-- One row per debt that would gain, at the stored potentials, from more set-off or from less.
with priced as (
    select
        debt.*,
        coalesce(debt_flows.set_off, 0) as set_off,
        creditors.potential - debtors.potential - cost_per_gain() * setoff_gain(debt.priority)
            as reduced_cost
    from debt
    left join debt_flows using (debtor, creditor, currency, priority)
    left join enterprise_potentials as creditors
        on debt.creditor = creditors.enterprise and debt.currency = creditors.currency
    left join enterprise_potentials as debtors
        on debt.debtor = debtors.enterprise and debt.currency = debtors.currency
    where debt.max_setoff > 0
)

select
    currency,
    reduced_cost,
    slack(reduced_cost, set_off, min_setoff + netted, max_setoff) as slack,
    format(
        'not proved optimal: the debt of {} to {} is set off by {} {}; the potentials call for {}',
        debtor, creditor, set_off, currency, advice(reduced_cost)
    ) as fault
from priced
where is_slack_violated(reduced_cost, set_off, min_setoff + netted, max_setoff)
