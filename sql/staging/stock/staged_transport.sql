-- One row per row of the transport feed. Repeated lanes must agree on the cost.
-- Key: file_no, line
with keyed as (
    select
        raw_transport.* exclude (given),
        resolved_names.id_no as good_no,
        match_key(raw_transport.origin) as origin_key,
        match_key(raw_transport.destination) as destination_key
    from raw_transport
    left join resolved_names
        on
            resolved_names.kind = 'good'
            and resolved_names.is_shared
            and raw_transport.good = resolved_names.spelling
)

select
    file_no,
    line,
    origin,
    destination,
    origin_key,
    destination_key,
    good_no,
    cost_share_e4,
    coalesce(
        problem,
        case
            when min(cost_share_e4) over repeats <> max(cost_share_e4) over repeats
                then
                    'the lane from ' || origin || ' to ' || destination
                    || ' is listed more than once, at different costs'
        end
    ) as problem,
    row_number() over (repeats order by file_no, line) > 1 as is_copy
from keyed
window repeats as (partition by origin_key, destination_key, good_no, problem)
