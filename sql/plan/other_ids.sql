-- One row per invoice that may be set off and other id under which a source lists it, in lower
-- case.
with numbers as (
    select
        if(merged.reported_minor < 0, creditor_no, debtor_no) as debtor_no,
        if(merged.reported_minor < 0, debtor_no, creditor_no) as creditor_no,
        if(merged.reported_minor < 0, credit_id(merged.invoice_id), merged.invoice_id)
            as invoice_id,
        unnest([other_numbers.number_key, invoice_key]) as other_id
    from other_numbers
    inner join merged_invoices as merged using (debtor_no, creditor_no, invoice_key)
),

offered as (
    select debtor_no, creditor_no, invoice_id from staged_invoices
    where max_value_minor > 0
)

select distinct
    numbers.invoice_id,
    debtors.enterprise as debtor,
    creditors.enterprise as creditor,
    numbers.other_id
from numbers
semi join offered using (debtor_no, creditor_no, invoice_id)
inner join known_enterprises as debtors on numbers.debtor_no = debtors.enterprise_no
inner join known_enterprises as creditors on numbers.creditor_no = creditors.enterprise_no
where numbers.other_id <> match_key(without_credit(numbers.invoice_id))
order by all
