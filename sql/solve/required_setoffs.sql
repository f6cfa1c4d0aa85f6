-- One row per invoice whose min_setoff crosses the border of a group of enterprises, largest first.
with members as (
    select unnest($members::integer[]) as enterprise_no
)

select
    listed.invoice_id,
    debtors.enterprise as debtor,
    creditors.enterprise as creditor,
    listed.min_value_minor
from staged_invoices as listed
inner join known_enterprises as debtors on listed.debtor_no = debtors.enterprise_no
inner join known_enterprises as creditors on listed.creditor_no = creditors.enterprise_no
where
    listed.market = $currency
    and listed.min_value_minor > 0
    and (listed.debtor_no in (select members.enterprise_no from members)) = $as_debtors
    and (listed.creditor_no in (select members.enterprise_no from members)) <> $as_debtors
order by
    listed.min_value_minor desc,
    listed.debtor_no asc,
    listed.creditor_no asc,
    listed.invoice_id asc
