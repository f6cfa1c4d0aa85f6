-- One row per enterprise of the old plan. One that is objected to sits out.
with marked as (
    select
        * exclude (plan_id),
        enterprise in (
            select raw_objections.enterprise from raw_objections
            where raw_objections.kind = 'enterprise'
        ) as is_objected
    from old_enterprises
)

select
    * exclude (is_objected) replace (
        is_excluded or is_objected as is_excluded,
        if(is_objected, 'an objection to one of its parties stands', sits_out) as sits_out,
        coalesce(is_registered, name is not null) as is_registered -- format 1 does not say
    ),
    (row_number() over (order by match_key(enterprise), enterprise) - 1)::integer as enterprise_no,
    (dense_rank() over (order by match_key(zone)) - 1)::integer as zone_no
from marked
