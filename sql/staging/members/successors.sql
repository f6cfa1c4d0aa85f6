-- One row per former id and an id that it may have become: they share a spelling, but for zeros,
-- punctuation and legal forms. The lower the distance, the surer: 4 is for zeros alone. A member's
-- own alias applies only to its own invoices and stock.
with former as materialized (
    select
        *,
        loose_id(spelling) as loose_id,
        unnest(['', coalesce(match_key(used_by), '*')]) as scope
    from former_spellings
),

present as (
    select
        *,
        loose_id(spelling) as loose_id,
        unnest(if(used_by is null, [''], [match_key(used_by), '*'])) as scope
    from known_spellings
    where kind in (select former.kind from former)
)

select
    kind,
    former.id as former_id,
    present.id,
    if(former.used_by is null, present.used_by, null) as used_by,
    min(case
        when match_key(former.id) = match_key(present.id) then 0
        when match_key(former.id) = match_key(present.spelling) then 1
        when match_key(former.spelling) = match_key(present.spelling) then 2
        when name_key(former.spelling) = name_key(present.spelling) then 3
        else 4
    end) as distance
from former
inner join present using (kind, loose_id, scope)
group by all
