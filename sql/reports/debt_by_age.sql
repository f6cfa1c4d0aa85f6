-- One row per currency and band of days overdue: the debt before and after the plan.
with changes (currency, due_date, debt_before, debt_after) as (
    select currency, due_date, sum(open_amount), sum(open_amount) from valued_invoices
    where sits_out is null
    group by currency, due_date
    union all
    select currency, due_date, 0, -sum(set_off) from valued_setoffs
    group by currency, due_date
),

banded as (
    select
        *,
        case
            when due_date >= getvariable('night') then 0
            when due_date >= getvariable('night') - 30 then 1
            when due_date >= getvariable('night') - 60 then 2
            when due_date >= getvariable('night') - 90 then 3
            when due_date is not null then 4
            else 5
        end as band
    from changes
)

select currency, band, sum(debt_before) as debt_before, sum(debt_after) as debt_after
from banded
group by currency, band
having sum(banded.debt_before) > 0
