-- Every member's own file can be read, unless the operator has said what to do without it.
select unnest(own_files.faults) as cause
from own_files
inner join known_enterprises using (enterprise_no)
where getvariable('on_bad_file') = 'refuse' and not known_enterprises.is_excluded
order by own_files.file_no
