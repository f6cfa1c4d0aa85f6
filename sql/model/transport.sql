-- One row per lane between two zones or, without a transport feed, per good with a rate per km.
-- These give the paper's t. A lane without a good serves any good.
-- Key: origin_no, destination_no, good_no
with zones as (
    select distinct zone_key, zone_no from known_enterprises
),

lanes as (
    select
        origins.zone_no as origin_no,
        destinations.zone_no as destination_no,
        listed.good_no,
        listed.cost_share_e4
    from staged_transport as listed
    inner join zones as origins on listed.origin_key = origins.zone_key
    inner join zones as destinations on listed.destination_key = destinations.zone_key
    where listed.problem is null and not listed.is_copy
),

rates as (
    select good_no, transport_rate
    from known_goods
    where
        transport_rate is not null
        and 'lanes' not in (select transport_kind.kind from transport_kind)
)

select * from lanes
union all by name
select * from rates
