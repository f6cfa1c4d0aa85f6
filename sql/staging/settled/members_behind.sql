-- One row per enterprise and plan that it is recorded to have booked, and plainly has not. A plan
-- is booked as a whole, so this one sign puts its other invoices, stock and cash in doubt too.
with behind (plan_no, enterprise_no, is_invoice) as (
    select
        plan_no, unnest(speaks_for(reporter, debtor_no, creditor_no)), true
    from compared_setoffs
    where verdict = 'old'
    union
    select plan_no, enterprise_no, false
    from found_deliveries
    where is_booked and is_unchanged
)

select
    plan_no,
    enterprise_no,
    bool_or(is_invoice) as lists_old_invoice,
    plan_no = max(plan_no) over (partition by enterprise_no) as is_latest
from behind
group by plan_no, enterprise_no
