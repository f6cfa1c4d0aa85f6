-- One row per dispute that stood in the last plan and number of its invoice, in tonight's ids.
-- Key: debtor, creditor, invoice_id, disputed_by, debtor_no, creditor_no
select
    raw_disputes.*,
    debtors.enterprise_no as debtor_no,
    creditors.enterprise_no as creditor_no
from raw_disputes
left join named_enterprises as debtors on raw_disputes.debtor = debtors.former_id
left join named_enterprises as creditors on raw_disputes.creditor = creditors.former_id
