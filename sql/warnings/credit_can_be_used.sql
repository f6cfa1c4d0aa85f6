-- The credit limits and balances can be used tonight.
with offered as (
    select
        bool_or(known_enterprises.credit_limit > 0) as has_limits,
        bool_or(known_enterprises.credit_cap > 0 or held_credit.balance_minor <> 0) as has_holders
    from known_enterprises
    inner join held_credit using (enterprise_no)
)

select 'members have a credit_limit, but none has a credit_cap, so nobody can get credit' as cause
from offered
where has_limits and has_holders is not true
union all
select
    format(
        'credit is in {}, in which nothing is traded tonight; set settlement_currency or '
        || 'default_currency to the currency of the market',
        getvariable('credit_currency')
    ) as cause
from offered
where
    has_holders
    and exists (select 1 from traded_currencies)
    and getvariable('credit_currency') not in (
        select traded_currencies.market from traded_currencies
    )
union all
select
    format(
        '{} uses no credit tonight, since the balance of {} may be its own; if it is, add that '
        || 'id to the aliases, and if not, close that balance',
        known_enterprises.enterprise, held_credit.doubted_id
    ) as cause
from held_credit
inner join known_enterprises using (enterprise_no)
where held_credit.doubted_id is not null
union all
select
    format(
        '{} has a balance of credit, but is not in the register; if it has left, close that with '
        || '`barter record cashed-out` or `written-off`',
        raw_credit.enterprise
    ) as cause
from raw_credit
where
    raw_credit.enterprise <> '(operator)'
    and raw_credit.enterprise not in (
        select named_enterprises.former_id from named_enterprises
        inner join known_enterprises using (enterprise_no)
        where known_enterprises.is_registered
    )
union all
select distinct
    format(
        'credit is now in {}, so the balances in {} do not move and count toward no limit; '
        || 'close them with `barter record cashed-out`',
        getvariable('credit_currency'), currency
    ) as cause
from raw_credit
where currency <> getvariable('credit_currency') and enterprise <> '(operator)'
order by cause
