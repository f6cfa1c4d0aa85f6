-- One row per currency and band of relief: how many debtors have that share of their debt cleared.
with banded as (
    select
        currency,
        case
            when payables_after = payables_before then 0
            when payables_after * 4 >= payables_before * 3 then 1
            when payables_after * 2 >= payables_before then 2
            when payables_after * 4 >= payables_before then 3
            when payables_after > 0 then 4
            else 5
        end as band
    from statements
    where payables_before > 0
)

select currency, band, count(*) as debtors
from banded
group by currency, band
