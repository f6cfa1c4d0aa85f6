-- One row per invoice of tonight's whose pair has had a set-off, the way that a plan shows it.
-- Identical rows without ids count as one. A party that should list it and does not says 0.
-- Key: debt_no
with turned as (
    select
        * replace (
            if(reported_minor < 0, creditor_no, debtor_no) as debtor_no,
            if(reported_minor < 0, debtor_no, creditor_no) as creditor_no,
            if(reported_minor < 0, -by_creditor_minor, by_debtor_minor) as by_debtor_minor,
            if(reported_minor < 0, -by_debtor_minor, by_creditor_minor) as by_creditor_minor,
            if(reported_minor < 0, -by_other_minor, by_other_minor) as by_other_minor
        ),
        reported_minor < 0 as is_credit_note,
        if(is_credit_note, -highest_minor, reported_minor) as open_minor,
        twin_key(invoice_key, has_generated_id) as debt_key
    from agreed_invoices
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
    min(least_face_minor) as least_face_minor,
    min(due_date) as due_date,
    sum(open_minor)::bigint as open_minor,
    reported_total(by_debtor_minor, open_minor, lacks_debtor and not is_credit_note)
        as by_debtor_minor,
    reported_total(by_creditor_minor, open_minor, lacks_creditor and not is_credit_note)
        as by_creditor_minor,
    reported_total(by_other_minor, open_minor, false) as by_other_minor
from turned
semi join promised_pairs using (debtor_no, creditor_no)
group by debtor_no, creditor_no, is_credit_note, debt_key, currency, has_generated_id
