-- Every member's own file can be read, unless the operator has said what to do without it.
-- Neither an upload nor its database that is down can stop the night.
select unnest(own_files.faults) as cause
from own_files
inner join known_enterprises using (enterprise_no)
where
    getvariable('on_bad_file') = 'refuse'
    and not (known_enterprises.is_excluded or own_files.is_forgiven)
order by own_files.file_no
