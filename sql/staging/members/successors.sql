-- One row per former id and an id that it may have become: they share a spelling, but for zeros,
-- punctuation and legal forms. The lower the distance, the surer: 4 is for zeros alone. A member's
-- own alias applies only to its own invoices and stock.
-- Key: kind, former_id, id, used_by
with spelled as materialized (
    select spelling from former_spellings
    union
    select spelling from known_spellings
    where kind in (select former_spellings.kind from former_spellings)
),

keys as materialized (
    select
        spelling,
        match_key(spelling) as spelling_key,
        name_key(spelling) as name_key,
        loose_id(spelling) as loose_id
    from spelled
),

former as materialized (
    select *, unnest(['', coalesce(match_key(used_by), '*')]) as scope
    from former_spellings
    inner join keys using (spelling)
),

present as (
    select *, unnest(if(used_by is null, [''], [match_key(used_by), '*'])) as scope
    from known_spellings
    inner join keys using (spelling)
),

found as (
    select
        kind,
        former.id as former_id,
        present.id,
        if(former.used_by is null, present.used_by, null) as used_by,
        min(case
            when match_key(former.id) = match_key(present.id) then 0
            when match_key(former.id) = present.spelling_key then 1
            when former.spelling_key = present.spelling_key then 2
            when former.name_key = present.name_key then 3
            else 4
        end) as distance
    from former
    inner join present using (kind, loose_id, scope)
    group by all
)

-- What holds for everybody need not be said again for each member.
select * from found
qualify
    used_by is null
    or distance < min(if(used_by is null, distance, 5)) over (partition by kind, former_id, id)
