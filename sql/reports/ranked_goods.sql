-- One row per currency, side and good, for the goods with most supply or demand left over.
with listed (currency, side, good, listed) as (
    select currency, 'supply', good, sum(supply) from supply
    group by currency, good
    union all
    select currency, 'demand', good, sum(demand) from demand
    group by currency, good
),

moved as (
    select currency, good, sum(value) as moved from deliveries
    group by currency, good
),

remaining as (
    select
        listed.*,
        coalesce(moved.moved, 0) as moved,
        listed.listed - coalesce(moved.moved, 0) as left_over
    from listed
    left join moved using (currency, good)
)

select remaining.*, coalesce(goods.name, good) as name
from remaining
inner join goods using (good)
where remaining.listed > 0
qualify
    row_number() over (partition by currency, side order by left_over desc, good asc)
    <= getvariable('most')
order by remaining.left_over desc, good asc
