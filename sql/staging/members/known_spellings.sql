-- One row per text by which an enterprise or a good goes tonight, in the rows or in the register.
-- Later nights follow a plan's promises through these.
-- Key: kind, id, spelling, used_by
with written as (
    select kind, id_key, unnest([spelling, name]) as spelling, writer_key from resolved_names
),

-- What the register says for everybody need not be said again for each member.
registered as (
    select 'enterprise' as kind, match_key(enterprise) as id_key, name as spelling
    from raw_enterprises
),

others (kind, id_key, spelling, user_key) as (
    select * from written
    anti join registered using (kind, id_key, spelling)
    union
    select
        'enterprise', match_key(enterprise),
        unnest([name, tax_id, nullif(without_country(tax_key(tax_id)), '')]), null
    from raw_enterprises
    union
    select 'good', match_key(good), name, null from raw_goods
    union
    select kind, match_key(id), alias, null from staged_aliases
    where used_by is null and problem is null
    union
    select kind, match_key(id), alias, user_key from own_aliases
    where not is_contested
)

select kind, id, id as spelling, null::varchar as used_by
from identifiers
union all
select others.kind, identifiers.id, others.spelling, users.id as used_by
from others
inner join identifiers on others.kind = identifiers.kind and others.id_key = identifiers.id_key
left join identifiers as users on users.kind = 'enterprise' and others.user_key = users.id_key
where others.spelling <> identifiers.id
qualify
    count(distinct others.id_key) over (partition by others.kind, others.spelling, others.user_key)
    = 1
