-- One row per listing in a market of several currencies, with its value in the settlement currency.
-- A priced good keeps its quantity, at one price for all who list it in other currencies.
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

-- A price in the settlement currency comes first. A lot's converted price is rounded to a tick,
-- at which the lot is worth a whole amount.
prices as (
    select
        good_no,
        max(listed.own_e9) filter (where listed.currency = listed.market) as stated_e9,
        max(listed.converted_e9) as converted_e9,
        max(coalesce(
            listed.e18_per_minor // gcd(billionths(known_goods.lot_size), listed.e18_per_minor), 1
        )) as whole_tick_e9
    from listed
    inner join known_goods using (good_no)
    where listed.own_e9 > 0
    group by good_no
),

priced as (
    select
        listed.*,
        if(
            prices.converted_e9 >= 50 * prices.whole_tick_e9,
            prices.whole_tick_e9,
            greatest(prices.whole_tick_e9 // 1000, 1)
        ) as tick_e9,
        case
            when listed.currency = listed.market or listed.own_e9 = 0 then listed.own_e9
            when listed.own_e9 > 0
                then coalesce(
                    prices.stated_e9,
                    greatest((2 * prices.converted_e9 + tick_e9) // (2 * tick_e9), 1) * tick_e9
                )
        end as price_e9,
        if(
            listed.own_e9 > 0,
            listed.own_e9 * power_of_ten(greatest(-listed.extra_decimals, 0)),
            listed.own_minor
        ) as own_side,
        if(
            listed.own_e9 > 0,
            price_e9 * power_of_ten(greatest(listed.extra_decimals, 0)),
            listed.market_minor
        ) as market_side
    from listed
    left join prices using (good_no)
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
    (price_e9::decimal(28, 0) * 0.000000001)::decimal(24, 9) as market_price,
    value_down(free_minor, own_side, market_side) as free_value_minor,
    value_down(held_minor, own_side, market_side) as held_value_minor
from priced
