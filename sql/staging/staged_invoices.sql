-- One row per invoice or credit note: what is open tonight, and the bounds on setting it off.
with plain as (
    select
        ledger.debtor_no,
        ledger.creditor_no,
        ledger.invoice_id,
        ledger.currency,
        ledger.due_date,
        ledger.priority_e2,
        ledger.min_setoff_minor,
        ledger.max_setoff_minor,
        false as has_generated_id,
        false as is_credit_note,
        ledger.open_minor as reported_minor,
        0 as held_minor,
        0 as credited_minor
    from staged_ledger as ledger
    anti join tangled_pairs using (debtor_no, creditor_no)
    where ledger.problem is null
),

together as (
    select * from plain
    union all by name
    select * from credited_invoices
),

opened as (
    select *, reported_minor - held_minor - credited_minor as open_minor from together
),

capped as (
    select
        * replace (if(sits_out is null, least(open_minor, max_setoff_minor), 0) as max_setoff_minor)
    from opened
)

select
    * replace (
        coalesce(priority_e2, 100) as priority_e2,
        least(coalesce(min_setoff_minor, 0), max_setoff_minor) as min_setoff_minor
    )
from capped
