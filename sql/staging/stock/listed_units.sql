-- One row per good that members list in a unit: the commonest, which serves if the catalogue has
-- none, and whether they use others too.
-- Key: good_no
with counted as (
    select stock.good_no, measures.kind, measures.size_e9, min(unit) as unit, count(*) as uses
    from numbered_rows as stock
    inner join measures using (unit)
    where
        stock.problem is null
        and stock.factor is null
        and not exists (
            select 1 from staged_units as stated
            where
                stated.kind = measures.kind
                and stated.size_e9 = measures.size_e9
                and (stated.good is null or stated.good_no = stock.good_no)
        )
    group by stock.good_no, measures.kind, measures.size_e9
)

select
    good_no,
    first(unit order by uses desc, size_e9 asc, unit asc) as unit,
    count(*) > 1 as is_mixed
from counted
group by good_no
