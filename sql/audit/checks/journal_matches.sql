-- The journal books every set-off, delivery and payment once for each side, what converting rounds
-- off, and nothing else.
with signed as (
    select * exclude (given), 1 as times from sides
    union all by name
    select enterprise, currency, 'rounding' as purpose, rounded_off as booked, 1 as times
    from turnovers
    where rounded_off <> 0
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
