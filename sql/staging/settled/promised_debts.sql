-- One row per invoice of tonight's whose pair has had a set-off, the way that a plan shows it.
-- Identical rows without ids cannot be told apart, so they count as one.
with turned as (
    select
        reported_minor < 0 as is_credit_note,
        if(is_credit_note, creditor_no, debtor_no) as debtor_no,
        if(is_credit_note, debtor_no, creditor_no) as creditor_no,
        if(is_credit_note, -by_creditor_minor, by_debtor_minor) as by_debtor_minor,
        if(is_credit_note, -by_debtor_minor, by_creditor_minor) as by_creditor_minor,
        if(is_credit_note, -by_other_minor, by_other_minor) as by_other_minor,
        if(is_credit_note, -highest_minor, reported_minor) as open_minor,
        twin_key(invoice_key, has_generated_id) as debt_key,
        invoice_id,
        has_generated_id,
        currency,
        face_minor,
        due_date
    from merged_invoices
    where exists (select 1 from promised_pairs)
)

select
    row_number() over () as debt_no,
    debtor_no,
    creditor_no,
    is_credit_note,
    debt_key,
    currency,
    has_generated_id,
    min(invoice_id) as invoice_id,
    min(face_minor) as face_minor,
    min(due_date) as due_date,
    sum(open_minor)::bigint as open_minor,
    reported_total(by_debtor_minor, open_minor) as by_debtor_minor,
    reported_total(by_creditor_minor, open_minor) as by_creditor_minor,
    reported_total(by_other_minor, open_minor) as by_other_minor
from turned
semi join promised_pairs using (debtor_no, creditor_no)
group by debtor_no, creditor_no, is_credit_note, debt_key, currency, has_generated_id
