-- One row per credit note: how much of it reduces invoices, and how much of the rest is held.
-- That rest is a debt the other way, and falls on the newest notes.
-- Key: debtor_no, creditor_no, invoice_key
with queued as (
    select
        notes.* exclude (room_minor),
        balances.refund_minor,
        case
            when notes.sits_out is not null then 0
            when balances.totals_agree then greatest(-notes.creditors_own_minor, 0)
            else notes.agreed_credit_minor
        end as free_minor,
        sum(free_minor) over (
            partition by debtor_no, creditor_no, currency
            order by notes.due_date desc nulls first, notes.invoice_id desc
            rows unbounded preceding
        ) as running_minor
    from uneven_invoices as notes
    inner join pair_balances as balances using (debtor_no, creditor_no, currency)
    where notes.is_credit_note
),

-- Which credit note carries the excess changes from night to night, so its holds are pooled.
pooled as (
    select
        creditor_no as debtor_no,
        debtor_no as creditor_no,
        currency,
        sum(held_minor + stray_minor) as held_minor
    from setoff_claims
    where is_credit_note
    group by all
),

shared as (
    select
        queued.*,
        portion(refund_minor, running_minor, free_minor) as excess_minor,
        portion(refund_minor - coalesce(pooled.held_minor, 0), running_minor, free_minor)
            as open_minor
    from queued
    left join pooled using (debtor_no, creditor_no, currency)
)

select
    debtor_no,
    creditor_no,
    invoice_key,
    excess_minor - open_minor as held_minor,
    if(sits_out is null, -reported_minor - excess_minor, 0) as credited_minor
from shared
