-- One row per credit note: how much of it reduces invoices, and how much of the rest is held.
-- That rest is a debt the other way.
with queued as (
    select
        *,
        if(sits_out is null, agreed_credit_minor, 0) as room_minor,
        sum(room_minor) over (
            partition by debtor_no, creditor_no, currency
            order by due_date, invoice_id
            rows unbounded preceding
        ) as running_minor
    from agreed_invoices
    where reported_minor < 0
),

-- Which credit note carries the excess changes from night to night, so its holds are pooled.
pooled as (
    select
        creditor_no as debtor_no,
        debtor_no as creditor_no,
        currency,
        sum(claim_minor) as held_minor
    from setoff_claims
    where is_credit_note
    group by all
),

-- Measured against the invoices before their holds, so that a hold never creates a debt.
absorbed as (
    select
        queued.*,
        portion(balances.invoiced_minor, queued.running_minor, queued.room_minor) as absorbed_minor,
        portion(
            balances.invoiced_minor + coalesce(pooled.held_minor, 0),
            queued.running_minor,
            queued.room_minor
        ) as spent_minor
    from queued
    inner join credit_balances as balances using (debtor_no, creditor_no, currency)
    left join pooled using (debtor_no, creditor_no, currency)
)

select
    debtor_no,
    creditor_no,
    invoice_key,
    spent_minor - absorbed_minor as held_minor,
    if(sits_out is null, -reported_minor - room_minor + absorbed_minor, 0) as credited_minor
from absorbed
