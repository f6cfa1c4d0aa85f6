-- One row per file that an enterprise sent as its own, and which of its lists that is.
select
    raw_files.file_no,
    owners.id_no as enterprise_no,
    coalesce(raw_files.side, raw_files.feed) as list,
    raw_files.faults
from raw_files
inner join readings as owners
    on owners.kind = 'enterprise' and owners.is_shared and raw_files.owner = owners.spelling
where owners.id_no is not null
