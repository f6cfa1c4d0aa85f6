-- One row per lane, or good with a rate per km, of the old plan.
with zones as (
    select distinct zone, zone_no from known_enterprises
)

select
    origins.zone_no as origin_no,
    destinations.zone_no as destination_no,
    known_goods.good_no,
    (listed.cost_share * 10000)::bigint as cost_share_e4,
    listed.transport_rate
from old_transport as listed
left join zones as origins on listed.origin = origins.zone
left join zones as destinations on listed.destination = destinations.zone
left join known_goods using (good)
