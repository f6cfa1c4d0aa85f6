-- Every invoice in a currency with a rate converts half up. Its set-off is all that it allows, or
-- else the value converted back and rounded down.
with converted as (
    select
        invoices.invoice_id,
        invoices.debtor,
        invoices.creditor,
        exchanges.own,
        exchanges.settled,
        coalesce(invoices.settlement_currency = exchanges.settlement_currency, false) as is_placed,
        whole(invoices.open_amount, exchanges.own_scale) as open_minor,
        whole(invoices.min_setoff, exchanges.own_scale) as min_minor,
        whole(invoices.max_setoff, exchanges.own_scale) as max_minor,
        whole(invoices.open_value, exchanges.settled_scale) as open_value,
        whole(invoices.min_value, exchanges.settled_scale) as min_value,
        whole(invoices.max_value, exchanges.settled_scale) as max_value
    from invoices
    left join exchanges using (currency)
    where
        exchanges.rate is not null
        or invoices.settlement_currency is not null
        or coalesce(invoices.open_value, invoices.min_value, invoices.max_value) is not null
),

cleared as (
    select
        setoffs.invoice_id,
        setoffs.debtor,
        setoffs.creditor,
        whole(setoffs.set_off, exchanges.own_scale) as set_off_minor,
        whole(setoffs.value, exchanges.settled_scale) as value_minor
    from setoffs
    inner join exchanges using (currency)
)

select
    format('invoice {} that {} owes {} is converted wrongly', invoice_id, debtor, creditor) as fault
from converted
where
    not is_placed
    or not is_half_up(open_value, open_minor * settled, own)
    -- An amendment's limits are the old plan's lines, which another check compares.
    or (not getvariable('is_amendment') and not is_half_up(max_value, max_minor * settled, own))
    or min_value is distinct from if(
        min_minor = 0, 0, least(max_value, (min_minor * settled + own - 1) // own)
    )
union all
select
    format(
        'the set-off of invoice {} that {} owes {} is converted back wrongly',
        invoice_id, debtor, creditor
    ) as fault
from cleared
inner join converted using (debtor, creditor, invoice_id)
where
    cleared.set_off_minor > converted.max_minor
    or cleared.set_off_minor is distinct from if(
        cleared.value_minor = converted.max_value,
        converted.max_minor,
        cleared.value_minor * converted.own // converted.settled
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
