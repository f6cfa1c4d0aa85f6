-- One row per text: who or what it is in anybody's rows. It is tried as an id, an alias for all, a
-- tax id and a name, and else stands for itself.
-- Key: kind, spelling
with aliases as (
    select
        kind,
        alias_key,
        min(id) as id,
        min(factor) as factor,
        is_contested(id, factor, problem) as is_contested
    from staged_aliases
    where used_by is null
    group by kind, alias_key
),

tried as (
    select
        mentions.*,
        case
            when listed.method = 'id' then 'id'
            when aliases.is_contested then 'ambiguous'
            when aliases.id is not null then 'alias'
            else coalesce(listed.method, 'unknown')
        end as method,
        listed.id as listed_id,
        aliases.id as alias_id,
        aliases.factor
    from mentions
    left join register_matches as listed using (kind, spelling)
    left join aliases
        on mentions.kind = aliases.kind and mentions.spelling_key = aliases.alias_key
),

chosen as (
    select
        * exclude (listed_id, alias_id, factor),
        case method
            when 'alias' then alias_id
            when 'ambiguous' then spelling
            else coalesce(listed_id, spelling)
        end as id,
        if(method = 'alias', factor, null) as factor
    from tried
)

select
    * replace (bool_or(is_shared) over (partition by kind, spelling_key) as is_shared),
    match_key(id) as id_key
from chosen
