-- Where several sources report an invoice, they agree.
select
    format(
        'invoice {} that {} owes {}: {}',
        agreed.invoice_id,
        debtors.enterprise,
        creditors.enterprise,
        agreed.mismatch
    ) as cause
from agreed_invoices as agreed
inner join known_enterprises as debtors on agreed.debtor_no = debtors.enterprise_no
inner join known_enterprises as creditors on agreed.creditor_no = creditors.enterprise_no
where agreed.mismatch is not null
order by agreed.debtor_no, agreed.creditor_no, agreed.invoice_id
