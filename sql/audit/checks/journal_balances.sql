-- Every journal entry balances on the set accounts, and every clearing account nets to zero.
with balances as (
    select
        enterprise,
        currency,
        entry_id,
        purpose,
        account,
        sum(debit - credit) as balance,
        bool_or(
            least(debit, credit) <> 0
            or date <> getvariable('night')
            or (purpose = 'clearing' and coalesce(counterparty, reference) is not null)
        ) as has_odd_posting
    from journal
    group by enterprise, currency, entry_id, purpose, account
)

select
    format('entry {} of {} has a wrong date, account or side', balances.entry_id, enterprise)
        as fault
from balances
left join accounts as own using (enterprise, purpose)
where
    balances.has_odd_posting
    or balances.account is distinct from coalesce(own.account, getvariable('accounts')[purpose])
union all
select format('entry {} of {} does not balance', entry_id, enterprise) as fault
from balances
group by enterprise, currency, entry_id
having sum(balance) <> 0
union all
select
    format('the clearing account of {} is left with {} {}', enterprise, sum(balance), currency)
        as fault
from balances
where purpose = 'clearing'
group by enterprise, currency
having sum(balance) <> 0
