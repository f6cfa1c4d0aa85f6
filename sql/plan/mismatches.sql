-- One row per invoice whose reports disagree, with the open amount that each source gave.
select
    agreed.invoice_id,
    debtors.enterprise as debtor,
    creditors.enterprise as creditor,
    agreed.currency,
    agreed.by_debtor_minor * money.minor_unit as by_debtor,
    agreed.by_creditor_minor * money.minor_unit as by_creditor,
    agreed.by_other_minor * money.minor_unit as by_other,
    agreed.mismatch as reason
from agreed_invoices as agreed
inner join known_enterprises as debtors on agreed.debtor_no = debtors.enterprise_no
inner join known_enterprises as creditors on agreed.creditor_no = creditors.enterprise_no
inner join traded_currencies as money using (currency)
where agreed.mismatch is not null
order by agreed.debtor_no, agreed.creditor_no, agreed.invoice_id
