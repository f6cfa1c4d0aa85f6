-- Every input row is used, merged, sitting out or rejected: the counts and the totals add up.
with as_read (feed, row_count, total_minor) as (
    select feed, row_count, 0 from raw_files
    union all
    select 'ledger', 0, amount_minor - coalesce(paid_minor, 0) from raw_ledger
    union all
    select 'inventory', 0, coalesce(supply_minor, 0) - coalesce(demand_minor, 0) from raw_inventory
),

sides as (
    select feed, row_count, total_minor, true as is_read from as_read
    union all
    select feed, row_count, total_minor, false as is_read from row_outcomes
),

compared as (
    select
        feed,
        sum(if(is_read, row_count, 0)) as rows_read,
        sum(if(is_read, 0, row_count)) as rows_accounted,
        sum(if(is_read, total_minor, 0)) as read_minor,
        sum(if(is_read, 0, total_minor)) as accounted_minor
    from sides
    group by feed
)

select
    format(
        'the {} feed has {} rows worth {} minor units, but {} rows worth {} are accounted for',
        feed,
        rows_read::varchar,
        read_minor::varchar,
        rows_accounted::varchar,
        accounted_minor::varchar
    ) as fault
from compared
where rows_read <> rows_accounted or read_minor <> accounted_minor
order by feed
