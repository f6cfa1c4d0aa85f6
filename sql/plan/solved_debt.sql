-- One row per debtor, creditor, currency and priority: the debt that was solved, and its bounds.
select
    debtors.enterprise as debtor,
    creditors.enterprise as creditor,
    debt.currency,
    debt.priority_e2::decimal(10, 0) * 0.01 as priority,
    debt.open_minor::minor_units * money.minor_unit as open_amount,
    debt.min_setoff_minor::minor_units * money.minor_unit as min_setoff,
    debt.max_setoff_minor::minor_units * money.minor_unit as max_setoff,
    debt.netted_minor::minor_units * money.minor_unit as netted
from debt
inner join known_enterprises as debtors on debt.debtor_no = debtors.enterprise_no
inner join known_enterprises as creditors on debt.creditor_no = creditors.enterprise_no
inner join traded_currencies as money using (currency)
order by debt.debtor_no, debt.creditor_no, debt.priority_e2, debt.currency
