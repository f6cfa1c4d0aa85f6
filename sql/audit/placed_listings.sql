-- One row per listing that can trade by distance, grouped by currency and good, sellers last.
select
    listings.enterprise,
    listings.good,
    listings.latitude,
    listings.longitude,
    transport.transport_rate,
    listings.potential::bigint as potential,
    listings.side = 'supply' as sells,
    dense_rank() over (order by listings.currency, listings.good) as market_no
from solved_listings as listings
inner join transport using (good)
where
    listings.deliverable > 0
    and listings.latitude is not null
    and listings.longitude is not null
    and listings.potential is not null
order by market_no, sells, listings.enterprise
