-- One row per promise of the plans that bind tonight, and whether its parties have booked it.
with exceptions as (
    select plan_id as held_by, unnest(exceptions) as enterprise from raw_plans
)

select
    promises.* exclude (row_no),
    plans.plan_no,
    (plans.plan_no::bigint << 32) + promises.row_no as promise_no,
    (own.enterprise is not null) <> plans.is_booked as is_booked_by_enterprise,
    (other.enterprise is not null) <> plans.is_booked as is_booked_by_counterparty
from remembered_promises as promises
inner join raw_plans as plans on promises.held_by = plans.plan_id
left join exceptions as own
    on promises.held_by = own.held_by and promises.enterprise = own.enterprise
left join exceptions as other
    on promises.held_by = other.held_by and promises.counterparty = other.enterprise
