-- One row per enterprise and currency in which it offers cash: what is left of its limit after
-- holds, and the value of that in the market's currency.
-- Key: enterprise_no, currency
with promised as (
    select enterprise_no, currency, sum(amount_minor) as promised_minor
    from held_cash
    group by enterprise_no, currency
)

select
    offered.enterprise_no,
    currency,
    money.market,
    least(offered.limit_minor, coalesce(promised.promised_minor, 0))::bigint as held_minor,
    offered.limit_minor - held_minor as free_minor,
    value_down(free_minor, money.own_minor, money.market_minor) as free_value_minor,
    value_down(held_minor, money.own_minor, money.market_minor) as held_value_minor
from staged_liquidity as offered
inner join known_enterprises using (enterprise_no)
inner join traded_currencies as money using (currency)
left join promised using (enterprise_no, currency)
where
    offered.problem is null
    and not offered.is_copy
    and known_enterprises.sits_out is null
    and not getvariable('net_payments')
