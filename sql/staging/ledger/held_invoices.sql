-- One row per invoice that is held: the part that binding plans have already set off. Identical
-- rows without ids share their claim.
-- Key: debtor_no, creditor_no, invoice_key
with invoices as (
    select *, twin_key(invoice_key, has_generated_id) as debt_key
    from agreed_invoices
    where reported_minor >= 0
),

claimed as not materialized (
    select invoices.*, claims.* exclude (debtor_no, creditor_no, currency, debt_key)
    from invoices
    inner join setoff_claims as claims using (debtor_no, creditor_no, currency, debt_key)
    where not claims.is_credit_note
)

select
    debtor_no, creditor_no, invoice_key, held_minor, promised_minor, debtors_minor, creditors_minor
from claimed
where not has_generated_id
union all by name
select
    debtor_no,
    creditor_no,
    invoice_key,
    portion(claimed.held_minor, sum(reported_minor) over twins, reported_minor) as held_minor,
    portion(claimed.held_minor, sum(reported_minor) over twins, reported_minor) as promised_minor
from claimed
where has_generated_id
window twins as (
    partition by debtor_no, creditor_no, debt_key order by sits_out asc nulls first, invoice_key asc
)
