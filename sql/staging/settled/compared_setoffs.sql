-- One row per invoice of tonight's and binding plan that set off an invoice with its identity:
-- what it stood at then, and whether its own figures say that it is the same invoice.
with by_plan as (
    select
        debt_no,
        plan_no,
        sum(amount_minor)::bigint as amount_minor,
        bool_and(is_booked_by_enterprise) as is_booked_by_debtor,
        bool_and(is_booked_by_counterparty) as is_booked_by_creditor,
        not bool_and(has_generated_id) as has_number,
        bool_or(is_unchanged) as is_unchanged,
        min(due_date) as due_date,
        max(face_minor) as face_minor,
        max(open_minor) as open_minor,
        max(by_debtor_minor) as by_debtor_minor,
        max(by_creditor_minor) as by_creditor_minor,
        max(by_other_minor) as by_other_minor
    from found_setoffs
    where debt_no is not null
    group by debt_no, plan_no
),

compared as (
    select
        past.*,
        debts.debtor_no,
        debts.creditor_no,
        debts.due_date - past.due_date as days_later,
        debts.face_minor = past.face_minor or list_has_any(
            [debts.by_debtor_minor, debts.by_creditor_minor, debts.by_other_minor],
            [past.open_minor, past.by_debtor_minor, past.by_creditor_minor, past.by_other_minor]
        ) as has_old_amount,
        past.amount_minor < past.open_minor and debts.open_minor < past.open_minor
            as may_be_remainder,
        debts.open_minor - past.face_minor > past.face_minor // 4 as is_far_larger,
        past.is_booked_by_debtor
        and debts.by_debtor_minor > past.by_debtor_minor - past.amount_minor
            as debtor_lags,
        past.is_booked_by_creditor
        and debts.by_creditor_minor > past.by_creditor_minor - past.amount_minor as creditor_lags,
        past.is_booked_by_debtor and past.is_booked_by_creditor
        and debts.by_other_minor > past.by_other_minor - past.amount_minor as other_lags
    from by_plan as past
    inner join promised_debts as debts using (debt_no)
)

select
    * exclude (
        is_unchanged,
        due_date,
        face_minor,
        days_later,
        has_old_amount,
        may_be_remainder,
        is_far_larger
    ),
    -- Terms are extended by weeks, and fees are small; numbers start again after a year.
    coalesce(abs(days_later) <= 90, true) and not is_far_larger as may_be_the_same,
    case
        when days_later = 0 or is_unchanged then true
        when not has_number or not may_be_the_same then false
        else has_old_amount or (days_later is null and may_be_remainder)
    end as is_plainly_the_same
from compared
