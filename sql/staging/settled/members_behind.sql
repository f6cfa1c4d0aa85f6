-- One row per enterprise and plan that it is recorded to have booked, and plainly has not. A plan
-- is booked as a whole, so this one sign puts its other invoices, stock and cash in doubt too.
with behind as (
    select plan_no, debtor_no as enterprise_no
    from compared_setoffs
    where is_plainly_the_same and (debtor_lags or other_lags)
    union
    select plan_no, creditor_no as enterprise_no
    from compared_setoffs
    where is_plainly_the_same and (creditor_lags or other_lags)
    union
    select plan_no, enterprise_no
    from found_deliveries
    where is_booked and is_unchanged
)

select *, plan_no = max(plan_no) over (partition by enterprise_no) as is_latest
from behind
