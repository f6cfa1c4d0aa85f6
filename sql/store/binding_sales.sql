-- One row per remembered delivery or invoice of the plans that bind tonight. A delivery stops
-- waiting for its invoice 60 days after its plan, once that is booked.
with exceptions as (
    select plan_id, unnest(exceptions) as enterprise from raw_plans
)

select
    sales.*,
    plans.plan_no,
    (debtors.enterprise is not null) <> plans.is_booked
    and (creditors.enterprise is not null) <> plans.is_booked as is_booked,
    not plans.is_booked or plans.exceptions <> [] or getvariable('night') - plans.plan_date <= 60
        as is_awaited
from remembered_sales as sales
inner join raw_plans as plans on sales.held_by = plans.plan_id
left join exceptions as debtors
    on sales.held_by = debtors.plan_id and sales.debtor = debtors.enterprise
left join exceptions as creditors
    on sales.held_by = creditors.plan_id and sales.creditor = creditors.enterprise
