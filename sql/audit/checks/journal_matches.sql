-- The journal books every set-off, delivery, tax, payment and fee once for each side, credit, what
-- converting rounds off, and nothing else. From format 3 on, a refund is on the account of its
-- credit note.
with signed as (
    select
        * exclude (given, is_refund, tax) replace (
            booked - coalesce(tax, 0) as booked,
            case
                when is_refund and getvariable('format_version') > 2
                    then if(purpose = 'payables', 'receivables', 'payables')
                else purpose
            end as purpose
        ),
        1 as times
    from sides
    union all by name
    select
        enterprise,
        currency,
        if(purpose = 'sales', 'output_tax', 'input_tax') as purpose,
        counterparty,
        reference,
        tax as booked,
        1 as times
    from sides
    where tax <> 0
    union all by name
    select enterprise, currency, 'rounding' as purpose, rounded_off as booked, 1 as times
    from turnovers
    where rounded_off <> 0
    union all by name
    select
        enterprise,
        currency,
        unnest(['fees', 'cash']) as purpose,
        reference,
        unnest([-fee, fee]) as booked,
        nullif(home_currency, currency) as original_currency,
        if(home_currency = currency, null, home_amount) as original_amount,
        1 as times
    from fees
    union all by name
    select
        enterprise,
        currency,
        purpose,
        counterparty,
        reference,
        credit - debit as booked,
        original_currency,
        original_amount,
        quantity,
        -1 as times
    from journal
    where purpose <> 'clearing'
)

select
    format(
        'the journal of {} {} {} {} on {}',
        enterprise, if(sum(times) > 0, 'lacks', 'has a stray'), abs(booked), currency, purpose
    ) || coalesce(' for ' || reference, '') as fault
from signed
group by
    enterprise, currency, purpose, counterparty, reference, booked,
    original_currency, original_amount, quantity
having sum(times) <> 0
