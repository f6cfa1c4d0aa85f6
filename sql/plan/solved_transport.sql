-- One row per lane, or per good with a rate per km: the transport costs that were solved.
with zones as (
    select distinct zone_no, zone from known_enterprises
)

select
    origins.zone as origin,
    destinations.zone as destination,
    known_goods.good,
    transport.cost_share_e4::decimal(12, 0) * 0.0001 as cost_share,
    transport.transport_rate
from transport
left join zones as origins on transport.origin_no = origins.zone_no
left join zones as destinations on transport.destination_no = destinations.zone_no
left join known_goods using (good_no)
order by transport.origin_no, transport.destination_no, transport.good_no
