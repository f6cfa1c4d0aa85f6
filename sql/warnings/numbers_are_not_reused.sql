-- No invoice has the number of another that was set off in the last 90 days, and not seen booked.
select distinct
    format(
        'invoice {} that {} owes {} counts as a new one, since its amount or due date is not that '
        || 'of the one that plan {} set off; if it is the same, leave it out',
        debts.invoice_id,
        debtors.enterprise,
        creditors.enterprise,
        raw_plans.plan_id
    ) as cause
from compared_setoffs as past
anti join unshown_setoffs using (debt_no, plan_no)
inner join promised_debts as debts using (debt_no)
inner join raw_plans using (plan_no)
inner join known_enterprises as debtors on debts.debtor_no = debtors.enterprise_no
inner join known_enterprises as creditors on debts.creditor_no = creditors.enterprise_no
where
    not past.has_generated_id and past.verdict = 'alike' and not past.is_seen
    and raw_plans.plan_date >= getvariable('night') - 90
order by cause
