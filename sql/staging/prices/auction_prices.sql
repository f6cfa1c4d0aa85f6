-- One row per quoted good and market without a price in the catalogue: the price at which the
-- largest quantity meets. Of a range of such prices it is the middle, or the range's one end.
-- Key: good_no, currency
with steps as (
    select
        good_no,
        currency,
        -- No limit is as good as one below or above every price.
        coalesce(limit_e9, if(side > 0, -1, power_of_ten(30))) as price_e9,
        sum(if(side > 0, quantity_e9 - held_e9, 0)) as offered_e9,
        sum(if(side < 0, quantity_e9 - held_e9, 0)) as wanted_e9
    from free_listings
    anti join catalogue_prices using (good_no, currency)
    where is_quoted and sits_out is null and quantity_e9 > held_e9
    group by all
),

-- What is offered at a price or below it, against what is wanted at it or above.
curves as (
    select
        good_no,
        currency,
        price_e9,
        least(
            sum(offered_e9) over (partition by good_no, currency order by price_e9 asc),
            sum(wanted_e9) over (partition by good_no, currency order by price_e9 desc)
        ) as meeting_e9
    from steps
),

best as (
    select * from curves
    where meeting_e9 > 0
    qualify meeting_e9 = max(meeting_e9) over (partition by good_no, currency)
),

ranges as (
    select
        good_no,
        currency,
        nullif(min(price_e9), -1) as lowest_e9,
        nullif(max(price_e9), power_of_ten(30)) as highest_e9,
        coalesce((lowest_e9 + highest_e9) // 2, lowest_e9, highest_e9) as middle_e9
    from best
    group by good_no, currency
),

rounded as (
    select
        ranges.*,
        try(whole_lot_price(
            ranges.middle_e9, billionths(known_goods.lot_size), power_of_ten(18 - money.decimals)
        )) as whole_e9
    from ranges
    inner join known_goods using (good_no)
    inner join raw_currencies as money using (currency)
)

select
    good_no,
    currency,
    if(whole_e9 between lowest_e9 and highest_e9, whole_e9, middle_e9) as price_e9
from rounded
where middle_e9 > 0
