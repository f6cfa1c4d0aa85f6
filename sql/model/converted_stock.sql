-- One row per listing in a market of several currencies, with its value in the settlement currency.
-- A good in lots keeps its quantity, at one price for all who list it.
-- Key: enterprise_no, good_no, currency
with listed as (
    select
        positions.*,
        money.market,
        money.own_minor,
        money.market_minor,
        markets.decimals - money.decimals as extra_decimals,
        billionths(positions.unit_price) as own_e9,
        (billionths(positions.unit_price) * 1000000000 + billionths(money.rate) - 1)
        // billionths(money.rate) as converted_e9,
        power_of_ten(18 - markets.decimals) as e18_per_minor
    from positions
    inner join traded_currencies as money using (currency)
    inner join traded_currencies as markets on money.market = markets.currency
    where
        positions.sits_out is null
        and positions.surplus_minor <> 0
        and money.market in (select exchange_rates.market from exchange_rates)
),

-- The catalogue's price in the settlement currency comes first. A converted one is rounded to a
-- tick, at which a lot is worth a whole amount.
lot_prices as (
    select
        good_no,
        max(listed.own_e9) filter (where listed.currency = listed.market) as stated_e9,
        max(listed.converted_e9) as dearest_e9,
        max(listed.e18_per_minor // gcd(billionths(known_goods.lot_size), listed.e18_per_minor))
            as whole_e9,
        if(dearest_e9 >= 50 * whole_e9, whole_e9, greatest(whole_e9 // 1000, 1)) as tick_e9,
        coalesce(stated_e9, greatest((2 * dearest_e9 + tick_e9) // (2 * tick_e9), 1) * tick_e9)
            as lot_price_e9
    from listed
    inner join known_goods using (good_no)
    where known_goods.lot_size is not null
    group by good_no
),

priced as (
    select
        listed.*,
        coalesce(lot_prices.lot_price_e9, listed.converted_e9) as price_e9,
        if(
            lot_prices.lot_price_e9 is null,
            listed.own_minor,
            listed.own_e9 * power_of_ten(greatest(-listed.extra_decimals, 0))
        ) as own_side,
        if(
            lot_prices.lot_price_e9 is null,
            listed.market_minor,
            price_e9 * power_of_ten(greatest(listed.extra_decimals, 0))
        ) as market_side
    from listed
    left join lot_prices using (good_no)
)

select
    enterprise_no,
    good_no,
    currency,
    market,
    sign(surplus_minor)::integer as side,
    abs(surplus_minor) - held_minor as free_minor,
    held_minor,
    unit_price,
    least_minor,
    (price_e9::decimal(28, 0) * 0.000000001)::decimal(24, 9) as market_price,
    value_down(free_minor, own_side, market_side) as free_value_minor,
    value_down(held_minor, own_side, market_side) as held_value_minor
from priced
