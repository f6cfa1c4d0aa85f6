-- One row per file that an enterprise sent as its own: which of its lists that is, and why it
-- cannot be used if it cannot.
-- Key: file_no
with owned as (
    select
        raw_files.*,
        owners.id_no as enterprise_no,
        owners.id as enterprise,
        coalesce(raw_files.side, raw_files.feed) as list,
        match_key(raw_files.owner) as owner_key
    from raw_files
    inner join resolved_names as owners
        on owners.kind = 'enterprise' and owners.is_shared and raw_files.owner = owners.spelling
    where owners.id_no is not null
)

select
    file_no,
    enterprise_no,
    list,
    is_forgiven,
    is_missing,
    coalesce(faults, case
        when owner_key <> first_value(owner_key) over one_list
            then [
                format(
                    '{}: is the {} of {}, and so is {}; remove one, or put both in one folder',
                    file,
                    list,
                    enterprise,
                    first_value(file) over one_list
                )
            ]
    end) as faults
from owned
window one_list as (partition by enterprise_no, list order by file_no)
