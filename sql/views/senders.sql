-- The senders of all nights, and of the latest plan. The plan's state has the name of their own.
create or replace view all_senders as
select
    plans.date as night,
    plans.state,
    published.* rename (state as state_1),
    published.state as sender_state,
    plans.is_current
from
    read_parquet(
        out_path('plans/*/senders.parquet'), union_by_name = true, hive_partitioning = false
    ) as published
inner join plans on published.plan_id = plans.plan_id;

create or replace view senders as
select plan_id, enterprise, list, sender_state as state, is_file, sender_state
from all_senders
where plan_id = (
    select plans.plan_id from plans
    where plans.is_latest
);
