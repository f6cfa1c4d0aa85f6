-- One row per invoice that takes part in a pair whose invoices do not simply add up, with what
-- brings them to its balance. Holds come first, and the oldest invoices move first.
-- Key: debtor_no, creditor_no, invoice_key
with queued as (
    select
        invoices.*,
        balances.fall_minor,
        least(balances.stray_minor, balances.fall_minor) as stray_minor,
        sum(invoices.room_minor) over oldest_first as running_minor,
        sum(invoices.most_minor - invoices.room_minor) over oldest_first as running_gap_minor
    from uneven_invoices as invoices
    inner join pair_balances as balances using (debtor_no, creditor_no, currency)
    where invoices.takes_part or (invoices.awaits_only_debtor and balances.confirms_invoices)
    window oldest_first as (
        partition by debtor_no, creditor_no, currency
        -- A row without an id may be a held one whose amount has changed.
        order by
            balances.stray_minor > 0 and invoices.has_generated_id desc,
            invoices.due_date asc,
            invoices.invoice_id asc
        rows unbounded preceding
    )
)

select
    debtor_no,
    creditor_no,
    invoice_key,
    not takes_part as is_confirmed_by_total,
    portion(stray_minor, running_minor, room_minor) as spilled_minor,
    portion(fall_minor, running_minor, room_minor) - spilled_minor as credited_minor,
    portion(-fall_minor, running_gap_minor, most_minor - room_minor) as raised_minor
from queued
