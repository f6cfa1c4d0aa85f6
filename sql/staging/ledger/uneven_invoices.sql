-- One row per invoice or credit note of a pair whose invoices do not simply add up to its balance,
-- with each party's own figure. A party whose word is not needed has the lowest one.
-- Key: debtor_no, creditor_no, invoice_key
with uneven as (
    select debtor_no, creditor_no, currency from agreed_invoices
    where reported_minor < 0 or reported_minor <> highest_minor
    union
    select debtor_no, creditor_no, currency from setoff_claims
    where stray_minor > 0 and not is_credit_note
)

select
    agreed.*,
    agreed.reported_minor < 0 as is_credit_note,
    agreed.sits_out is null and not is_credit_note as takes_part,
    agreed.reported_minor - coalesce(held.held_minor, 0) as room_minor,
    own_figure(agreed.by_debtor_minor, agreed.lacks_debtor, agreed) as debtors_own_minor,
    own_figure(agreed.by_creditor_minor, agreed.lacks_creditor, agreed) as creditors_own_minor,
    -- The most that either party has left of it.
    greatest(
        debtors_own_minor - coalesce(held.debtors_minor, held.held_minor, 0),
        creditors_own_minor - coalesce(held.creditors_minor, held.held_minor, 0),
        room_minor
    ) as most_minor
from agreed_invoices as agreed
semi join uneven using (debtor_no, creditor_no, currency)
left join held_invoices as held using (debtor_no, creditor_no, invoice_key)
