-- One row: how the cost of transport is set tonight.
select
    case
        when getvariable('has_transport_feed') then 'lanes'
        when count(*) > 0 then 'distance'
        else 'none'
    end as kind
from transport
