-- One row per row of the units feed. Repeated rows must agree on the factor.
-- Key: file_no, line
with numbered as (
    select
        stated.* exclude (given),
        measures.kind,
        measures.size_e9,
        goods.id_no as good_no,
        users.id_no as user_no,
        coalesce(goods.id_key, '') as good_key,
        coalesce(users.id_key, '') as user_key
    from raw_units as stated
    left join measures using (unit)
    left join resolved_names as goods
        on goods.kind = 'good' and goods.is_shared and stated.good = goods.spelling
    left join resolved_names as users
        on users.kind = 'enterprise' and users.is_shared and stated.used_by = users.spelling
)

select
    * replace (
        coalesce(
            problem,
            case
                when min(factor) over repeats <> max(factor) over repeats
                    then 'the unit ' || unit || ' is listed more than once, with different factors'
            end
        ) as problem
    ),
    row_number() over (repeats order by file_no, line) > 1 as is_copy
from numbered
window repeats as (partition by kind, size_e9, good_key, user_key, problem)
