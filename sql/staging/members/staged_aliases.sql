-- One row per row of the aliases feed, with the id that it stands for.
-- Key: file_no, line
with rows_read as (
    select
        * exclude (given),
        if(enterprise is null and good is not null, 'good', 'enterprise') as kind,
        coalesce(enterprise, good) as target,
        match_key(alias) as alias_key
    from raw_aliases
),

resolved as (
    select
        rows_read.*,
        targets.method,
        coalesce(targets.id, rows_read.target) as id
    from rows_read
    left join register_matches as targets
        on rows_read.kind = targets.kind and rows_read.target = targets.spelling
),

general as (
    select kind, alias_key from resolved
    where used_by is null and alias_key <> match_key(id)
)

select
    file_no,
    line,
    kind,
    alias,
    alias_key,
    used_by,
    id,
    factor,
    case
        when problem is not null then problem
        when method = 'ambiguous' then target || ' fits several entries; give the id instead'
        when
            method is null and exists (
                select 1 from general
                where general.kind = resolved.kind and general.alias_key = match_key(resolved.id)
            )
            then target || ' is itself an alias; give the id instead'
    end as problem,
    row_number() over (
        partition by kind, alias_key, match_key(used_by), match_key(id), factor, problem
        order by file_no, line
    ) > 1 as is_copy
from resolved
