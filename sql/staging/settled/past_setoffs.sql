-- One row per invoice of tonight's and binding plan that set off an invoice with its identity, and
-- whether that was the same invoice or an earlier one that looked like it.
with behind as (
    select enterprise_no, max(plan_no) as up_to_plan_no from members_behind
    group by enterprise_no
)

select
    past.* exclude (debtor_lags, creditor_lags, other_lags, may_be_the_same, is_plainly_the_same),
    -- What was set off later was set off on the rest of that same invoice.
    bool_or(
        past.is_plainly_the_same or (
            past.may_be_the_same
            and past.plan_no <= greatest(debtors.up_to_plan_no, creditors.up_to_plan_no, -1)
        )
    ) over (partition by past.debt_no order by past.plan_no) as is_same_invoice
from compared_setoffs as past
left join behind as debtors on past.debtor_no = debtors.enterprise_no
left join behind as creditors on past.creditor_no = creditors.enterprise_no
