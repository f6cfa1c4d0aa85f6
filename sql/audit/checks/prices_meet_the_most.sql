-- At no other price would more of a good meet than at the one that was found from the limits.
with bids as (
    select
        good,
        currency,
        listings.side = 'supply' as sells,
        listings.limit_price,
        coalesce(listings.limit_price::decimal(28, 9), if(sells, -1, 10000000000000000)) as price,
        listings.quantity - listings.held_quantity as free,
        prices.unit_price
    from listings
    inner join prices using (good, currency)
    where prices.source = 'limits' and listings.is_within_limit is not null
),

found as (
    select
        good,
        currency,
        least(
            sum(if(sells and coalesce(limit_price <= unit_price, true), free, 0)),
            sum(if(not sells and coalesce(limit_price >= unit_price, true), free, 0))
        ) as meeting
    from bids
    group by good, currency
),

-- The most that can meet is at some row's limit.
tried as (
    select
        good,
        currency,
        least(
            sum(if(sells, free, 0)) over (partition by good, currency order by price asc),
            sum(if(sells, 0, free)) over (partition by good, currency order by price desc)
        ) as meeting
    from bids
)

select format('more of {} would meet at another price in {}', good, currency) as fault
from tried
inner join found using (good, currency)
group by good, currency, found.meeting
having max(tried.meeting) > found.meeting
