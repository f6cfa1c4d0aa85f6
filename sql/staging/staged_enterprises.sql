-- One row per row of the enterprises feed. Repeated rows must agree on the place.
with numbered as (
    select
        raw_enterprises.* exclude (given),
        identifiers.id_no as enterprise_no,
        row(match_key(raw_enterprises.zone), raw_enterprises.latitude, raw_enterprises.longitude)
            as figures
    from raw_enterprises
    left join identifiers
        on identifiers.kind = 'enterprise' and raw_enterprises.enterprise = identifiers.spelling
)

select
    file_no,
    line,
    enterprise_no,
    name,
    zone,
    latitude,
    longitude,
    coalesce(
        problem,
        case
            when count(distinct figures) over repeats > 1
                then 'enterprise ' || enterprise || ' is listed more than once, in different places'
        end
    ) as problem,
    row_number() over (repeats order by name, zone, file_no, line) > 1 as is_copy
from numbered
window repeats as (partition by enterprise_no, problem)
