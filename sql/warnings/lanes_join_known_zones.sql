-- Every lane runs between zones that have an enterprise.
with ends as (
    select file_no, line, origin as zone, origin_key as zone_key, problem from staged_transport
    union all
    select file_no, line, destination as zone, destination_key as zone_key, problem
    from staged_transport
),

unknown as (
    select file_no, line, zone
    from ends
    anti join known_enterprises using (zone_key)
    where problem is null
    qualify row_number() over (partition by zone_key order by file_no, line) = 1
)

select
    place(raw_files.file, unknown.line)
    || 'no enterprise is in zone '
    || unknown.zone
    || ', so its lanes go unused' as cause
from unknown
inner join raw_files using (file_no)
order by unknown.file_no, unknown.line, unknown.zone
