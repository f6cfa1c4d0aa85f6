-- One row per enterprise or good that the feeds name: its number, and the id that the plan uses.
-- That is the one in the register or the catalogue, else the commonest.
-- Key: kind, id_no
with overruled as (
    select kind, spelling, sum(uses) as uses from own_resolved_names
    group by kind, spelling
),

resolved_names as (
    select
        kind, shared.id_key, shared.id, shared.method,
        shared.uses - coalesce(overruled.uses, 0) as uses
    from shared_resolved_names as shared
    left join overruled using (kind, spelling)
    union all
    select kind, id_key, id, method, uses from own_resolved_names
),

named as (
    select
        kind,
        id_key,
        first(id order by method = 'id' desc, uses desc, id asc) as id,
        bool_or(method = 'id') as is_listed,
        bool_or(method = 'ambiguous') as is_ambiguous,
        bool_and(method = 'own number') as is_own_number
    from resolved_names
    where uses > 0
    group by kind, id_key
)

select *, (row_number() over (partition by kind order by id_key) - 1)::integer as id_no
from named
