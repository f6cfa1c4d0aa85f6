-- One row per enterprise and currency in which it offered cash to the old plan.
with offered as (
    select enterprise, currency, amount, held from old_conversions
    where kind = 'cash'
    union all
    select enterprise, currency, cash_limit as amount, held from old_liquidity
    where currency not in (select exchange_rates.market from exchange_rates)
)

select
    known_enterprises.enterprise_no,
    currency,
    money.market,
    in_minor(offered.held, money.decimals) as held_minor,
    in_minor(offered.amount, money.decimals) as free_minor,
    value_down(free_minor, money.own_minor, money.market_minor) as free_value_minor,
    value_down(held_minor, money.own_minor, money.market_minor) as held_value_minor
from offered
inner join known_enterprises using (enterprise)
inner join traded_currencies as money using (currency)
where known_enterprises.sits_out is null and not getvariable('net_payments')
