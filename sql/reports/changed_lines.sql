-- One row per line that differs between an old plan and a new one.
with signed as (
    select kind, enterprise, counterparty, reference, currency, amount, 0 as later from old_lines
    union all
    select kind, enterprise, counterparty, reference, currency, 0 as amount, amount as later
    from new_lines
)

select
    kind,
    enterprise,
    counterparty,
    reference,
    currency,
    sum(amount) as amount_before,
    sum(later) as amount_after
from signed
group by kind, enterprise, counterparty, reference, currency
having amount_before <> amount_after
order by currency, enterprise, kind, counterparty, reference
