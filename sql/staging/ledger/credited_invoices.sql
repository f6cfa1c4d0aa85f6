-- One row per invoice of a pair with credit notes, which reduce what is not held, oldest first.
with reducible as (
    select
        agreed.*,
        balances.credit_minor,
        agreed.reported_minor - coalesce(held.held_minor, 0) as room_minor
    from agreed_invoices as agreed
    inner join credit_balances as balances using (debtor_no, creditor_no, currency)
    left join held_invoices as held using (debtor_no, creditor_no, invoice_key)
    where agreed.reported_minor >= 0 and agreed.sits_out is null
)

select
    debtor_no,
    creditor_no,
    invoice_key,
    portion(credit_minor, sum(room_minor) over oldest_first, room_minor) as credited_minor
from reducible
window oldest_first as (
    partition by debtor_no, creditor_no, currency
    order by due_date, invoice_id
    rows unbounded preceding
)
