-- One row per invoice of tonight's and binding plan that set off an invoice with its identity, and
-- whether that was the same invoice or an earlier one that looked like it.
select
    past.* exclude (debtor_lags, creditor_lags, other_lags, may_be_the_same, is_plainly_the_same),
    -- What was set off later was set off on the rest of that same invoice.
    bool_or(
        past.is_plainly_the_same or (
            past.may_be_the_same
            and past.plan_no <= greatest(debtors.plan_no, creditors.plan_no, -1)
        )
    ) over (partition by past.debt_no order by past.plan_no) as is_same_invoice
from compared_setoffs as past
left join members_behind as debtors on past.debtor_no = debtors.enterprise_no and debtors.is_latest
left join members_behind as creditors
    on past.creditor_no = creditors.enterprise_no and creditors.is_latest
