-- One row per currency and good whose offers and wants miss each other, or its price, by a fifth at
-- most: the keenest of each that is left out.
with left_out as (
    select
        currency,
        good,
        prices.unit_price,
        min(listings.limit_price) filter (where listings.side = 'supply') as lowest_offer,
        max(listings.limit_price) filter (where listings.side = 'demand') as highest_want
    from listings
    left join prices using (good, currency)
    where
        coalesce(not listings.is_within_limit, prices.unit_price is null)
        and coalesce(listings.until >= getvariable('night'), true)
    group by currency, good, prices.unit_price
),

gaps as (
    select
        *,
        least(
            lowest_offer / coalesce(unit_price, highest_want),
            coalesce(unit_price, lowest_offer) / highest_want
        ) as ratio
    from left_out
)

select gaps.* exclude (ratio), coalesce(goods.name, good) as name, goods.unit
from gaps
inner join goods using (good)
where gaps.ratio > 1 and gaps.ratio <= 1.2
qualify
    row_number() over (partition by gaps.currency order by gaps.ratio, good) <= getvariable('most')
order by gaps.ratio, good
