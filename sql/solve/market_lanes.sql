-- One row per way that a good can go from a zone that has it to a zone that wants it.
-- A lane for the good beats a lane for any good, which beats free delivery inside a zone.
-- One that costs more than max_cost_share is no way.
with origins as (
    select distinct supply.good_no, known_enterprises.zone_no as origin_no
    from supply
    inner join known_enterprises using (enterprise_no)
    where supply.currency = $currency and supply.deliverable_minor > 0
),

destinations as (
    select distinct demand.good_no, known_enterprises.zone_no as destination_no
    from demand
    inner join known_enterprises using (enterprise_no)
    where demand.currency = $currency and demand.deliverable_minor > 0
),

-- Materialised so that the plan never pairs all origins of a good with all its destinations.
ways as materialized (
    select good_no, origin_no, transport.destination_no, transport.cost_share_e4, 1 as precedence
    from transport
    inner join origins using (good_no, origin_no)
    union all
    select
        origins.good_no,
        origin_no,
        transport.destination_no,
        transport.cost_share_e4,
        2 as precedence
    from transport
    inner join origins using (origin_no)
    where transport.good_no is null
    union all
    select good_no, origin_no, origin_no as destination_no, 0 as cost_share_e4, 3 as precedence
    from origins
)

select
    good_no as good,
    origin_no as origin,
    destination_no as destination,
    arg_min(cost_share_e4, precedence) as cost_share_e4
from ways
semi join destinations using (good_no, destination_no)
group by good_no, origin_no, destination_no
having
    coalesce(arg_min(cost_share_e4, precedence) <= getvariable('max_cost_share_e4')::bigint, true)
order by good_no, origin_no, destination_no
