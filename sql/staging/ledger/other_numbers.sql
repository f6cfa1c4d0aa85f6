-- One row per invoice and other number, or generated id, under which a source lists it.
-- Key: debtor_no, creditor_no, invoice_key, number_key
with mirrors as (
    select
        creditor_no as debtor_no,
        debtor_no as creditor_no,
        mirror_key as invoice_key,
        invoice_key as number_key
    from mirrored_credit_notes
)

select debtor_no, creditor_no, matched_key as invoice_key, invoice_key as number_key
from matched_numbers
union
select
    debtor_no,
    creditor_no,
    coalesce(matches.matched_key, invoice_key) as invoice_key,
    mirrors.number_key
from mirrors
left join matched_numbers as matches using (debtor_no, creditor_no, invoice_key)
