-- One row per text whose meaning depends on who wrote it, or on the name beside it. A number that
-- nothing explains belongs to its writer's books, so it gets an id of its own.
-- Key: kind, written_by, spelling, name
with ledger as not materialized (
    select raw_ledger.*, raw_files.side
    from raw_ledger
    inner join raw_files using (file_no)
),

written (kind, written_by, spelling, name, is_own_export) as (
    select 'enterprise', reported_by, debtor, debtor_name, side is not null from ledger
    where side is distinct from 'payables' and coalesce(reported_by, debtor_name) is not null
    union all
    select 'enterprise', reported_by, creditor, creditor_name, side is not null from ledger
    where side is distinct from 'receivables' and coalesce(reported_by, creditor_name) is not null
    union all
    select 'good', enterprise, good, null, true from listed_rows
),

-- Without a catalogue or aliases, nothing says that members' item codes differ.
catalogue as (
    select
        exists (select 1 from raw_goods)
        or exists (
            select 1 from raw_aliases
            where good is not null
        ) as is_present
),

texts as (
    select
        *,
        regexp_full_match(spelling, '[\d\s./-]+') as is_number,
        method = 'unknown' and not is_shared and is_number
        and (kind = 'enterprise' or (select catalogue.is_present from catalogue)) as is_own_number,
        spelling_key in (select own_aliases.alias_key from own_aliases) as may_be_alias
    from shared_resolved_names
),

doubtful as (
    select
        kind, written.written_by, spelling, written.name,
        bool_or(written.is_own_export) as is_own_export, count(*) as uses
    from written
    inner join texts using (kind, spelling)
    where written.name is not null or texts.is_own_number or texts.may_be_alias
    group by kind, written.written_by, spelling, written.name
),

described as materialized (
    select
        doubtful.*,
        row_number() over () as mention_no,
        writers.id_key as writer_key,
        format('{} in the books of {}', spelling, writers.id) as private_id,
        texts.* exclude (kind, spelling, uses)
    from doubtful
    inner join texts using (kind, spelling)
    left join shared_resolved_names as writers
        on writers.kind = 'enterprise' and doubtful.written_by = writers.spelling
),

-- The lowest step decides. In a member's own export, a name comes before a number that no alias
-- covers; elsewhere the id comes first.
candidates (mention_no, step, method, id, factor) as (
    select
        described.mention_no,
        if(described.spelling_key = aliases.alias_key, 1, 3),
        if(aliases.is_contested, 'ambiguous', 'alias'),
        if(aliases.is_contested, described.private_id, aliases.id),
        aliases.factor
    from described, unnest([described.spelling_key, match_key(described.name)]) as tries (alias_key)
    inner join own_aliases as aliases
        on
            described.kind = aliases.kind
            and described.writer_key = aliases.user_key
            and tries.alias_key = aliases.alias_key
    union all
    select
        mention_no,
        case
            when
                method = 'unknown'
                then if(name is null or (is_shared and not (is_number and is_own_export)), 6, 8)
            when method = 'alias' or name is null or not is_own_export then 2
            when method = 'id' and is_number then 8
            -- A code such as C001 is a member's id only if the register gives that no other name.
            when method = 'id' and regexp_matches(spelling, '\d') and id_key in (
                select match_key(raw_enterprises.enterprise) from raw_enterprises
                where raw_enterprises.name is not null
            ) then 8
            else 5
        end,
        if(is_own_number, 'own number', method),
        if(is_own_number, private_id, id),
        factor
    from described
    union all
    select
        described.mention_no,
        if(names.method = 'unknown' and not (names.is_shared and described.is_own_export), 7, 4),
        names.method,
        names.id,
        null
    from described
    inner join shared_resolved_names as names
        on described.kind = names.kind and described.name = names.spelling
)

select
    described.kind,
    described.written_by,
    described.writer_key,
    described.spelling,
    described.name,
    described.uses,
    candidates.method,
    candidates.id,
    match_key(candidates.id) as id_key,
    candidates.factor
from described
inner join candidates using (mention_no)
qualify row_number() over (partition by mention_no order by candidates.step) = 1
