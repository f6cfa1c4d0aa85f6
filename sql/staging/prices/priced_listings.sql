-- One row per listing, with its worth at tonight's price, and why it sits out if it does. A stock
-- list's own price is a limit only where the price is found from the limits.
-- Key: none
with priced as (
    select
        listed.* replace (
            if(listed.is_quoted, billionths(prices.price_with_tax), listed.price_e9) as price_e9,
            case
                when listed.feed <> 'inventory' then listed.limit_e9
                when listed.is_quoted and prices.source is distinct from 'catalogue'
                    then listed.limit_e9
            end as limit_e9
        ),
        billionths(prices.unit_price) as net_price_e9,
        power_of_ten(18 - money.decimals) as e18_per_minor,
        known_goods.lot_size
    from free_listings as listed
    inner join raw_currencies as money using (currency)
    inner join known_goods using (good_no)
    left join good_prices as prices using (good_no, currency)
),

valued as (
    select
        *,
        coalesce(amount_minor * e18_per_minor, try(quantity_e9 * price_e9)) as worth_e18,
        -- One member's wild figure must not stop the night.
        amount_minor is null and price_e9 is not null
        and coalesce(worth_e18 // e18_per_minor > getvariable('max_total_minor') // 1000, true)
            as is_too_large,
        case
            when is_quoted and sits_out is null and quantity_e9 is not null and price_e9 > 0
                then coalesce(side * net_price_e9 >= side * limit_e9, true)
        end as is_within_limit
    from priced
)

select
    feed,
    enterprise_no,
    good_no,
    currency,
    side,
    row_count,
    stated_minor,
    quantity_e9,
    held_e9,
    limit_e9,
    min_quantity_e9,
    until,
    price_e9,
    is_within_limit,
    if(is_too_large, null, valued.worth_e18) as worth_e18,
    if(is_too_large, null, coalesce(held_minor * e18_per_minor, try(held_e9 * price_e9)))
        as held_e18,
    coalesce(
        sits_out,
        case
            when coalesce(price_e9, 0) = 0 and (amount_minor is null or lot_size is not null)
                then 'its good has no price'
            when not is_within_limit
                then 'the price is ' || if(side > 0, 'below', 'above') || ' its limit'
            when is_too_large then 'it is worth too much'
        end
    ) as sits_out
from valued
