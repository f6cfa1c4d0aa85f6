-- One row per text that fits the register or the catalogue: as an id, else as a tax id, else as a
-- name. A text that fits two entries fits none, so it has no id.
-- Key: kind, spelling
with tax_ids as (
    select enterprise, tax_key(tax_id) as tax_key from raw_enterprises
),

entries (kind, method, entry_key, id) as (
    select 'enterprise', 'id', match_key(enterprise), enterprise from raw_enterprises
    union all
    select 'enterprise', 'tax id', unnest([tax_key, without_country(tax_key)]), enterprise
    from tax_ids
    union all
    -- Only a tax id that names no country fits a text that names any.
    select 'enterprise', 'tax id', '*' || tax_key, enterprise from tax_ids
    union all
    select 'enterprise', 'name', name_key(name), enterprise from raw_enterprises
    union all
    select 'good', 'id', match_key(good), good from raw_goods
    union all
    -- Punctuation counts in the name of a good: a pipe of 1.5 is not one of 15.
    select 'good', 'name', match_key(name), good from raw_goods
),

others as materialized (
    select mentions.*
    from mentions
    semi join entries using (kind)
    anti join entries as ids
        on mentions.kind = ids.kind and ids.method = 'id' and mentions.spelling_key = ids.entry_key
),

tries (kind, spelling, step, method, entry_key) as (
    select kind, spelling, 1, 'id', spelling_key from mentions
    union all
    select
        kind,
        spelling,
        2,
        'tax id',
        unnest([tax_key(spelling), '*' || without_country(tax_key(spelling))])
    from others
    union all
    select kind, spelling, 3, 'name', if(kind = 'good', spelling_key, name_key(spelling))
    from others
),

fits as (
    select
        kind,
        tries.spelling,
        tries.step,
        method,
        min(entries.id) as id,
        count(distinct match_key(entries.id)) > 1 as is_ambiguous
    from tries
    inner join entries using (kind, method, entry_key)
    where entries.id is not null and entry_key <> ''
    group by kind, tries.spelling, tries.step, method
)

select
    kind,
    spelling,
    if(is_ambiguous, 'ambiguous', method) as method,
    if(is_ambiguous, null, id) as id
from fits
qualify step = min(step) over (partition by kind, spelling)
