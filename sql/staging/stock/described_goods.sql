-- One row per enterprise that lists a code which no catalogue has, and which members describe in
-- different ways. Only those with the commonest description can be sure to mean one good.
-- Key: enterprise_no, good_no
with described as (
    select
        enterprise_no,
        good_no,
        min(name) as description,
        min(description_key(name)) as description_key,
        -- A name such as "flour" in "Wheat flour" is no code.
        bool_or(
            not regexp_matches(good, '\d') and contains(match_key(name), match_key(good))
        ) as is_named
    from numbered_rows
    where is_uncatalogued and problem is null
    group by enterprise_no, good_no
),

versions as (
    select good_no, description_key, min(description) as description, count(*) as members
    from described
    where description_key <> '' and not is_named
    group by good_no, description_key
),

contested as (
    select good_no, first(versions order by members desc, description_key asc) as usual
    from versions
    group by good_no
    having count(*) > 1
)

select
    described.enterprise_no,
    good_no,
    described.description,
    contested.usual['description'] as usual_description,
    (described.description_key is distinct from contested.usual['description_key']) as differs
from described
inner join contested using (good_no)
