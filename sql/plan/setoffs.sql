-- One row per invoice that is set off.
select
    allocated.invoice_id,
    debtors.enterprise as debtor,
    creditors.enterprise as creditor,
    allocated.currency,
    allocated.open_minor::minor_units * money.minor_unit as open_amount,
    allocated.set_off_minor::minor_units * money.minor_unit as set_off,
    (allocated.open_minor - allocated.set_off_minor)::minor_units * money.minor_unit as remainder,
    allocated.due_date,
    allocated.priority_e2::decimal(10, 0) * 0.01 as priority,
    allocated.has_generated_id,
    allocated.is_credit_note,
    allocated.face_minor::minor_units * money.minor_unit as invoice_amount,
    allocated.market as settlement_currency,
    money.rate::decimal(18, 9) as rate,
    allocated.value_minor::minor_units * markets.minor_unit as value
from allocated_invoices as allocated
inner join known_enterprises as debtors on allocated.debtor_no = debtors.enterprise_no
inner join known_enterprises as creditors on allocated.creditor_no = creditors.enterprise_no
inner join traded_currencies as money on allocated.currency = money.currency
inner join traded_currencies as markets on allocated.market = markets.currency
order by allocated.debtor_no, allocated.creditor_no, allocated.invoice_id
