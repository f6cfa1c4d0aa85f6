-- One row per enterprise and plan that its lists plainly lack. It is behind if it is recorded to
-- have booked it. A plan is booked as a whole, so this puts its other lines in doubt too.
-- Key: plan_no, enterprise_no
with signs (plan_no, enterprise_no, is_invoice, is_booked) as (
    select plan_no, unnest(speaks_for(reporter, debtor_no, creditor_no)), true, verdict is not null
    from compared_setoffs
    where coalesce(verdict = 'old', open_minor > greatest(old_open_minor - amount_minor, 0))
    union
    select plan_no, enterprise_no, false, true from found_deliveries
    where is_booked and is_unchanged and is_from_books
)

select
    plan_no,
    enterprise_no,
    bool_or(is_invoice) as lists_old_invoice,
    bool_or(is_booked) as is_behind,
    plan_no = max(if(is_behind, plan_no, null)) over (partition by enterprise_no) as is_latest
from signs
group by plan_no, enterprise_no
