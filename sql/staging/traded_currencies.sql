-- One row per currency that has debts or goods, with the cash budget that is still free.
with traded as (
    select distinct currency from staged_invoices
    union
    select distinct currency from positions
),

promised as (
    select currency, sum(amount_minor) as promised_minor
    from held_cash
    group by currency
)

select
    raw_currencies.* replace (
        raw_currencies.budget_minor
        - least(raw_currencies.budget_minor, coalesce(promised.promised_minor, 0))::bigint
            as budget_minor
    )
from raw_currencies
semi join traded using (currency)
left join promised using (currency)
