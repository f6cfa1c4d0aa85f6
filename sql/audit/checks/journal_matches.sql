-- The journal books every set-off, delivery and payment once for each side, and nothing else.
with signed as (
    select enterprise, currency, purpose, counterparty, reference, given, 1 as times
    from sides
    union all
    select
        enterprise, currency, purpose, counterparty, reference, credit - debit as given, -1 as times
    from journal
    where purpose <> 'clearing'
)

select
    format(
        'the journal of {} {} {} {} on {}',
        enterprise, if(sum(times) > 0, 'lacks', 'has a stray'), abs(given), currency, purpose
    ) || coalesce(' for ' || reference, '') as fault
from signed
group by enterprise, currency, purpose, counterparty, reference, given
having sum(times) <> 0
