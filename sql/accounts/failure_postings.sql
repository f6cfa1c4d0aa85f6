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
),

words as (
    select
        enterprise,
        own_words.counterparty,
        own_words.own_counterparty,
        delivered.counterparty as partner,
        own_words.counterparty = delivered.counterparty
        and own_words.is_debtor = delivered.is_seller
        and not ends_with(own_words.invoice_id, ' (credit)') as is_same_side
    from delivered
    left join own_words using (enterprise)
),

-- The debt runs the other way, and a customer's number is no supplier's.
turned as (
    select
        enterprise,
        case
            when count(distinct words.own_counterparty) filter (is_same_side) = 1
                then min(words.own_counterparty) filter (is_same_side)
            when not coalesce(bool_or(words.own_counterparty <> words.counterparty), false)
                then min(words.partner)
        end as own_counterparty
    from words
    group by enterprise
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
    if(purpose in ('payables', 'receivables'), turned.own_counterparty, sides.own_counterparty)
        as own_counterparty,
    null::varchar as reverses
from sides
inner join turned using (enterprise)
left join accounts using (enterprise, purpose)
where sides.value <> 0
order by entry_id asc, sides.is_debit desc, sides.value desc
