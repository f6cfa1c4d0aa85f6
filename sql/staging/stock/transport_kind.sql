-- One row: how the cost of transport is set tonight. A rejected rate never makes transport free.
-- Key: kind
select
    case
        when 'transport' in (select raw_files.feed from raw_files) then 'lanes'
        when
            bool_or(transport_rate is not null or contains(problem, 'transport_rate'))
            then 'distance'
        else 'none'
    end as kind
from staged_goods
