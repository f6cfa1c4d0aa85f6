-- With lanes, or without transport, no possible delivery gains at the stored potentials.

-- Between two zones it is enough to try the lowest seller against the highest buyer.
-- A party to a barred delivery stands apart from its zone.
with apart as (
    select distinct unnest([seller, buyer]) as enterprise, good, true as is_apart
    from barred_deliveries
),

zoned as (
    select
        listings.side,
        listings.currency,
        good,
        listings.potential,
        if(getvariable('transport') = 'lanes', listings.zone, '') as zone,
        if(apart.is_apart, enterprise, null) as party
    from solved_listings as listings
    left join apart using (enterprise, good)
    where
        listings.deliverable > 0
        and getvariable('transport') <> 'distance'
        and not getvariable('is_amendment')
),

origins as (
    select currency, good, zone as origin, party as seller, min(potential) as potential
    from zoned
    where side = 'supply'
    group by currency, good, zone, party
),

destinations as (
    select currency, good, zone as destination, party as buyer, max(potential) as potential
    from zoned
    where side = 'demand'
    group by currency, good, zone, party
),

-- A lane that costs too much has no gain, and still hides the one that it overrules.
lanes as (
    select
        origin,
        destination,
        good,
        case
            when coalesce(cost_share * 10000 <= getvariable('max_cost_share_e4')::bigint, true)
                then delivery_gain(cost_share)
        end as gain
    from transport
),

own_lanes as (
    select * from lanes
    where good is not null
),

shared_lanes as (
    select origin, destination, gain from lanes
    where good is null
),

fallbacks as materialized (
    select origins.*, shared_lanes.destination, shared_lanes.gain
    from origins
    inner join shared_lanes using (origin)
    union all
    select origins.*, origins.origin as destination, delivery_gain(0) as gain
    from origins
    anti join
        shared_lanes
        on origins.origin = shared_lanes.origin and origins.origin = shared_lanes.destination
),

ways as (
    select origins.*, own_lanes.destination, own_lanes.gain
    from origins
    inner join own_lanes using (good, origin)
    union all
    select fallbacks.*
    from fallbacks
    anti join own_lanes using (good, origin, destination)
)

select
    format('not proved optimal: a further delivery of {} in {}', good, currency)
    || if(ways.origin = '', '', format(' from {} to {}', ways.origin, destination))
    || ' could gain' as fault
from ways
inner join destinations using (currency, good, destination)
inner join gain_steps using (currency)
anti join barred_deliveries using (seller, buyer, good)
where
    ways.potential - destinations.potential < cost_per_gain() * ways.gain
    or ways.gain % nullif(gain_steps.gain_step, 0) <> 0
