-- One row per enterprise and currency: the most cash that it would pay in, after what is held.
select
    known_enterprises.enterprise,
    liquidity.currency,
    liquidity.limit_minor * money.minor_unit as cash_limit,
    liquidity.held_minor * money.minor_unit as held
from liquidity
inner join known_enterprises using (enterprise_no)
inner join traded_currencies as money using (currency)
order by liquidity.enterprise_no, liquidity.currency
