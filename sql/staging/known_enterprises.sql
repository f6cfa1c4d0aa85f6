-- One row per enterprise that any feed names. One without a zone is a zone of its own.
with ids as (
    select distinct id_no as enterprise_no, id as enterprise, id_key as enterprise_key
    from identifiers
    where kind = 'enterprise'
),

described as (
    select
        ids.*,
        listed.name,
        listed.latitude,
        listed.longitude,
        coalesce(listed.zone, ids.enterprise) as zone,
        coalesce(match_key(listed.zone), ids.enterprise_key) as zone_key
    from ids
    left join staged_enterprises as listed
        on
            ids.enterprise_no = listed.enterprise_no
            and listed.problem is null
            and not listed.is_copy
),

excluded as (
    select match_key(unnest(getvariable('excluded_enterprises')::varchar[])) as enterprise_key
)

select
    * replace (min(zone) over (partition by zone_key) as zone),
    (dense_rank() over (order by zone_key) - 1)::integer as zone_no,
    enterprise_key in (select excluded.enterprise_key from excluded) as is_excluded
from described
