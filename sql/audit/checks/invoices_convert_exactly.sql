-- Every invoice in a currency with a rate converts half up. Its set-off is all that it allows, or
-- else the value converted back and rounded down.
with converted as not materialized (
    select
        invoices.*,
        exchanges.rate,
        exchanges.step,
        exchanges.own_unit,
        coalesce(invoices.settlement_currency = exchanges.settlement_currency, false) as is_placed
    from invoices
    left join exchanges using (currency)
    where
        exchanges.rate is not null
        or invoices.settlement_currency is not null
        or coalesce(invoices.open_value, invoices.min_value, invoices.max_value) is not null
)

select
    format('invoice {} that {} owes {} is converted wrongly', invoice_id, debtor, creditor) as fault
from converted
where
    case
        when not is_placed or not is_nearest(open_value * rate - open_amount, step) then true
        -- An amendment's limits are the old plan's lines, which another check compares.
        when getvariable('is_amendment') then max_value is null
        when max_setoff = open_amount then coalesce(max_value <> open_value, true)
        else not is_nearest(max_value * rate - max_setoff, step)
    end
    or if(
        min_setoff = 0 and min_value = 0,
        false,
        min_value is null
        or min_value * rate - min_setoff >= step
        or (min_value * rate < min_setoff and min_value <> max_value)
    )
union all
select
    format(
        'the set-off of invoice {} that {} owes {} is converted back wrongly',
        invoice_id, debtor, creditor
    ) as fault
from setoffs
inner join converted using (debtor, creditor, invoice_id)
where
    setoffs.set_off > converted.max_setoff
    or if(
        setoffs.value = converted.max_value,
        setoffs.set_off <> converted.max_setoff,
        setoffs.value * converted.rate < setoffs.set_off
        or setoffs.value * converted.rate >= setoffs.set_off + converted.own_unit
    )
union all
select
    format(
        'the set-off of invoice {} that {} owes {} has a wrong rate or value',
        setoffs.invoice_id, setoffs.debtor, setoffs.creditor
    ) as fault
from setoffs
left join exchanges using (currency)
where
    setoffs.rate <> coalesce(exchanges.rate, 1)
    or setoffs.settlement_currency <> coalesce(exchanges.settlement_currency, currency)
    or (exchanges.rate is null and setoffs.value <> setoffs.set_off)
union all
select format('the rate of {} is not one of this night and market', currency) as fault
from rates
where
    rate <= 0
    or date > getvariable('night')
    or currency = settlement_currency
    or settlement_currency is distinct from getvariable('settlement_currency')
