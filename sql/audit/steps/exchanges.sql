-- One row per converted currency: `own` of its minor units are worth `settled` of the market's.
-- A scale is the minor units in one whole unit, and `step` is what one of the market's is worth.
select
    rates.currency,
    rates.settlement_currency,
    rates.rate,
    money.minor_unit as own_unit,
    markets.minor_unit * rates.rate as step,
    markets.minor_unit as settled_unit,
    (1000000000 // billionths(money.minor_unit))::integer as own_scale,
    (1000000000 // billionths(markets.minor_unit))::integer as settled_scale,
    gcd(billionths(rates.rate) * own_scale, 1000000000::hugeint * settled_scale) as divisor,
    billionths(rates.rate) * own_scale // divisor as own,
    1000000000::hugeint * settled_scale // divisor as settled
from rates
inner join currencies as money on rates.currency = money.currency
inner join currencies as markets on rates.settlement_currency = markets.currency
where rates.rate > 0
