-- The ledger's total in each currency fits 64-bit arithmetic.
select
    format(
        'the ledger adds up to {} {}, past the largest total of {}',
        sum(abs(ledger.open_minor))::decimal(29, 0) * money.minor_unit,
        ledger.currency,
        getvariable('max_total_minor') * money.minor_unit
    ) as cause
from staged_ledger as ledger
inner join raw_currencies as money using (currency)
where ledger.problem is null
group by ledger.currency, money.minor_unit
having sum(abs(ledger.open_minor)) > getvariable('max_total_minor')
