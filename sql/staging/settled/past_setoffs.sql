-- One row per invoice of tonight's and binding plan that set off an invoice with its identity, and
-- whether that was the same invoice or an earlier one with the same number.
with by_plan as (
    select
        debt_no,
        plan_no,
        min(plan_date) as plan_date,
        sum(amount_minor)::bigint as amount_minor,
        bool_and(is_booked_by_enterprise) as is_booked_by_debtor,
        bool_and(is_booked_by_counterparty) as is_booked_by_creditor,
        bool_or(is_by_number) as is_by_number,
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
        debts.face_minor = past.face_minor or list_has_any(
            [debts.by_debtor_minor, debts.by_creditor_minor, debts.by_other_minor],
            [past.open_minor, past.by_debtor_minor, past.by_creditor_minor, past.by_other_minor]
        ) as has_old_amount,
        case
            when debts.due_date = past.due_date then true
            when not past.is_by_number
                then looks_unchanged(past.is_unchanged, has_old_amount, past.plan_date)
            -- Terms are extended by weeks; numbers start again after a year.
            when abs(debts.due_date - past.due_date) > 90 then false
            else
                has_old_amount
                or (past.amount_minor < past.open_minor and debts.open_minor < past.open_minor)
        end as looks_the_same
    from by_plan as past
    inner join promised_debts as debts using (debt_no)
)

select
    * exclude (is_unchanged, due_date, face_minor, has_old_amount, looks_the_same),
    -- What was set off later was set off on the rest of that same invoice.
    bool_or(looks_the_same) over (partition by debt_no order by plan_no) as is_same_invoice
from compared
