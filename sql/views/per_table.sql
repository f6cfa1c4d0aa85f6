-- The table_name of all nights, and of the latest plan.
create or replace view all_table_name as
select plans.date as night, plans.state, published.*, plans.is_current
from
    read_parquet(
        out_path('plans/*/table_name.parquet'), union_by_name = true, hive_partitioning = false
    ) as published
inner join plans on published.plan_id = plans.plan_id;

create or replace view table_name as
select *
from
    read_parquet(
        out_path('plans/*/table_name.parquet'), union_by_name = true, hive_partitioning = false
    )
where plan_id = (
    select plans.plan_id from plans
    where plans.is_latest
);
