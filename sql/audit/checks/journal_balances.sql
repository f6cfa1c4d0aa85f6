-- Every journal entry balances on the set accounts, and every clearing account nets to zero.
with entries as (
    select
        enterprise,
        currency,
        entry_id,
        sum(debit - credit) as balance,
        sum(debit - credit) filter (where purpose = 'clearing') as clearing,
        bool_or(
            least(debit, credit) <> 0
            or date <> getvariable('night')
            or account is distinct from getvariable('accounts')[purpose]
        ) as has_odd_posting
    from journal
    group by enterprise, currency, entry_id
)

select
    format('entry {} of {} ', entry_id, enterprise)
    || if(has_odd_posting, 'has a posting with a wrong date, account or side', 'does not balance')
        as fault
from entries
where balance <> 0 or has_odd_posting
union all
select
    format('the clearing account of {} is left with {} {}', enterprise, sum(clearing), currency)
        as fault
from entries
group by enterprise, currency
having sum(clearing) <> 0
