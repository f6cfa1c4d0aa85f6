-- The rows for the seller and the buyer of a delivery that failed. They take back the sale and the
-- purchase with their tax, and put a debt of the seller in their place.
with failure as (
    select unnest(getvariable('failure'))
),

delivered as (
    select
        journal.*,
        failure.invoice_id,
        failure.value,
        journal.purpose = 'sales' as is_seller,
        -- In millionths, since dividing a decimal yields a float.
        (journal.quantity * 1000000)::hugeint * (failure.value * 100000000)::hugeint
        // (deliveries.value * 100000000)::hugeint as failed_e6,
        (
            (coalesce(deliveries.tax, 0) * 100000000)::hugeint
            * (failure.value * 100000000)::hugeint
            // (deliveries.value * 100000000)::hugeint
            // (currencies.minor_unit * 100000000)::hugeint
        )::decimal(19, 0) * currencies.minor_unit as tax
    from failure
    inner join deliveries using (seller, buyer, good, currency)
    inner join currencies using (currency)
    inner join journal on failure.good = journal.reference and failure.currency = journal.currency
    where
        [journal.purpose, journal.enterprise, journal.counterparty] in (
            ['sales', failure.seller, failure.buyer], ['purchases', failure.buyer, failure.seller]
        )
),

sides as (
    select
        * exclude (purpose, reference, quantity, unit, value),
        unnest([
            purpose,
            if(is_seller, 'output_tax', 'input_tax'),
            if(is_seller, 'payables', 'receivables')
        ]) as purpose,
        unnest([reference, reference, invoice_id]) as reference,
        unnest([is_seller, is_seller, not is_seller]) as is_debit,
        unnest([value - tax, tax, value]) as value,
        unnest([failed_e6::decimal(28, 0) * 0.000001, null, null]) as quantity,
        unnest([unit, null, null]) as unit
    from delivered
)

select
    sides.plan_id,
    enterprise,
    sides.invoice_id || if(sides.is_seller, '-1', '-2') || getvariable('suffix') as entry_id,
    getvariable('posted_on') as date,
    coalesce(accounts.account, getvariable('accounts')[purpose]) as account,
    purpose,
    sides.counterparty,
    sides.reference,
    sides.currency,
    if(sides.is_debit, sides.value, 0) as debit,
    if(sides.is_debit, 0, sides.value) as credit,
    sides.original_currency,
    sides.original_amount,
    sides.quantity,
    sides.unit,
    if(purpose in ('payables', 'receivables'), sides.reference, null) as own_reference,
    sides.own_document_no,
    -- A customer's number is no supplier's, and the debt runs the other way.
    if(purpose in ('payables', 'receivables'), sides.counterparty, sides.own_counterparty)
        as own_counterparty,
    null::varchar as reverses
from sides
left join accounts using (enterprise, purpose)
where sides.value <> 0
order by entry_id asc, sides.is_debit desc, sides.value desc
