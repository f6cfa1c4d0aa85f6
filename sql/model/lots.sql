-- One row per good with a lot_size and currency: the step in which its value moves. That is one
-- lot, or else the fewest lots that are worth a whole amount.
-- Key: good_no, currency
with priced as (
    select
        good_no,
        currency,
        power_of_ten(18 - money.decimals) as e18_per_minor,
        max(try(lot_worth_e18(
            billionths(positions.unit_price),
            billionths(known_goods.lot_size),
            power_of_ten(18 - money.decimals)
        ))) as lot_e18
    from market_positions as positions
    inner join known_goods using (good_no)
    inner join traded_currencies as money using (currency)
    where known_goods.lot_size is not null
    group by good_no, currency, money.decimals
)

select
    good_no,
    currency,
    -- No listing reaches a lot that is too dear to work out.
    least(lot_e18 // gcd(lot_e18, e18_per_minor), getvariable('max_total_minor') + 1)::bigint
        as step_minor
from priced
