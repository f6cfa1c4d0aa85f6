-- With lanes, or without transport, every delivery has a way and is charged that way's cost.
with routed as (
    select
        deliveries.*,
        case getvariable('transport')
            when 'none' then 0
            else
                coalesce(own.cost_share, shared.cost_share, if(sellers.zone = buyers.zone, 0, null))
        end as true_share
    from deliveries
    left join enterprises as sellers on deliveries.seller = sellers.enterprise
    left join enterprises as buyers on deliveries.buyer = buyers.enterprise
    left join transport as own
        on
            sellers.zone = own.origin
            and buyers.zone = own.destination
            and deliveries.good = own.good
    left join transport as shared
        on sellers.zone = shared.origin and buyers.zone = shared.destination and shared.good is null
    where getvariable('transport') <> 'distance'
)

select
    format('the delivery of {} from {} to {} ', good, seller, buyer)
    || if(
        true_share is null,
        'uses a lane that does not exist',
        format('has a cost share of {}, not {}', cost_share, true_share)
    ) as fault
from routed
where cost_share is distinct from true_share
union all
select 'the plan has transport costs that its kind of transport ignores' as fault
from transport
where
    case getvariable('transport')
        when 'lanes' then origin is null or destination is null or cost_share is null
        when 'distance' then transport_rate is null
        else true
    end
