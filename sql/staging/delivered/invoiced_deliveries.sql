-- One row per invoice and plan whose delivery, or failed delivery, it is taken to be for. A failure
-- that the members list under its own number is here too, with nothing paid.
-- Key: debtor, creditor, invoice_id, paid_by, failure_id
with covered as (
    select
        prepayments.* exclude (claim_no),
        claims.paid_by,
        claims.failure_id,
        claims.currency as claim_currency,
        prepaid_invoices.left_minor
    from prepayments
    inner join delivery_claims as claims using (claim_no)
    inner join prepaid_invoices using (debt_no)
    union all by name
    select
        debts.debt_no,
        debts.face_minor,
        0 as value_minor,
        0 as paid_minor,
        true as is_exact,
        raw_failures.plan_id as paid_by,
        raw_failures.invoice_id as failure_id,
        raw_failures.currency as claim_currency
    from raw_failures
    inner join merged_invoices as merged on match_key(raw_failures.invoice_id) = merged.invoice_key
    inner join promised_debts as debts
        on
            merged.debtor_no = debts.debtor_no
            and merged.creditor_no = debts.creditor_no
            and merged.invoice_key = debts.debt_key
    where merged.report_count > 0
)

select
    if(debts.is_credit_note, credit_id(debts.invoice_id), debts.invoice_id) as invoice_id,
    debtors.enterprise as debtor,
    creditors.enterprise as creditor,
    debts.currency,
    debts.due_date,
    covered.face_minor * own.minor_unit as invoice_amount,
    covered.paid_minor * own.minor_unit as paid,
    covered.paid_by,
    covered.failure_id,
    covered.value_minor * claimed.minor_unit as value,
    covered.is_exact,
    coalesce(covered.left_minor < debts.open_minor, false) as is_held
from covered
inner join promised_debts as debts using (debt_no)
inner join known_enterprises as debtors on debts.debtor_no = debtors.enterprise_no
inner join known_enterprises as creditors on debts.creditor_no = creditors.enterprise_no
inner join raw_currencies as own on debts.currency = own.currency
inner join raw_currencies as claimed on covered.claim_currency = claimed.currency
