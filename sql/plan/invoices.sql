-- One row per invoice or credit note in the ledger, set off or not: what was open, and why.
select
    listed.invoice_id,
    debtors.enterprise as debtor,
    creditors.enterprise as creditor,
    listed.currency,
    listed.due_date,
    listed.priority_e2::decimal(10, 0) * 0.01 as priority,
    listed.reported_minor::minor_units * money.minor_unit as reported,
    listed.held_minor::minor_units * money.minor_unit as held,
    listed.credited_minor::minor_units * money.minor_unit as credited,
    listed.open_minor::minor_units * money.minor_unit as open_amount,
    listed.min_setoff_minor::minor_units * money.minor_unit as min_setoff,
    listed.max_setoff_minor::minor_units * money.minor_unit as max_setoff,
    listed.sits_out,
    listed.is_credit_note,
    markets.currency as settlement_currency,
    listed.open_value_minor::minor_units * markets.minor_unit as open_value,
    listed.min_value_minor::minor_units * markets.minor_unit as min_value,
    listed.max_value_minor::minor_units * markets.minor_unit as max_value,
    listed.has_generated_id,
    listed.face_minor::minor_units * money.minor_unit as invoice_amount
from staged_invoices as listed
inner join known_enterprises as debtors on listed.debtor_no = debtors.enterprise_no
inner join known_enterprises as creditors on listed.creditor_no = creditors.enterprise_no
inner join traded_currencies as money on listed.currency = money.currency
left join traded_currencies as markets
    on money.market = markets.currency and money.currency <> markets.currency
order by listed.debtor_no, listed.creditor_no, listed.invoice_id
