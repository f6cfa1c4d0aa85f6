-- One row per invoice that deliveries have paid in whole or in part: the most that is left of it.
-- Key: debt_no
with paid as (
    select debt_no, max(face_minor) as face_minor, sum(paid_minor) as paid_minor from prepayments
    group by debt_no
),

set_off as (
    select distinct on (debt_no, plan_no)
        debt_no,
        plan_no,
        past.amount_minor,
        if(unshown.debt_no is null, 0, past.amount_minor) as unshown_minor
    from compared_setoffs as past
    semi join paid using (debt_no)
    left join unshown_setoffs as unshown using (debt_no, plan_no)
    where past.is_same_invoice or unshown.debt_no is not null
),

summed as (
    select debt_no, sum(amount_minor) as all_minor, sum(unshown_minor) as unshown_minor
    from set_off
    group by debt_no
)

select
    debt_no,
    greatest(0, least(
        paid.face_minor - paid.paid_minor - coalesce(summed.all_minor, 0),
        -- A list shows the payment once it has fallen that far, unless just the payment is left.
        list_min([
            listed - if(
                listed > paid.face_minor - paid.paid_minor or listed = paid.paid_minor,
                paid.paid_minor,
                0
            )
            for listed in [debts.by_debtor_minor, debts.by_creditor_minor, debts.by_other_minor]
            if listed > 0
        ]) - coalesce(summed.unshown_minor, 0)
    ))::bigint as left_minor
from paid
inner join promised_debts as debts using (debt_no)
left join summed using (debt_no)
