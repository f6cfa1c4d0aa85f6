-- One row per enterprise and market: the most cash that it will still pay in. With net_payments,
-- that is its net debt.
-- Key: enterprise_no, currency
with sides as (
    select
        currency,
        unnest([debtor_no, creditor_no]) as enterprise_no,
        unnest([max_setoff_minor, -max_setoff_minor]) as owed_minor
    from debt
    where getvariable('net_payments')
)

select
    market as currency,
    enterprise_no,
    sum(free_value_minor)::bigint as limit_minor,
    sum(held_value_minor)::bigint as held_minor
from cash_offers
group by market, enterprise_no
union all
select currency, enterprise_no, sum(owed_minor)::bigint as limit_minor, 0 as held_minor
from sides
group by currency, enterprise_no
having limit_minor > 0
