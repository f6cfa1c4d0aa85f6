-- Within a debt, set-off goes to min_setoff, then to the oldest due date, then by invoice_id.
with queued as (
    select *, row(coalesce(due_date, 'infinity'::date), invoice_id) as place
    from touched_invoices
),

waiting as (
    select debtor, creditor, currency, priority, min(place) as place
    from queued
    where set_off < max_setoff
    group by debtor, creditor, currency, priority
)

select
    format(
        'invoice {} that {} owes {} is set off ahead of an older one',
        queued.invoice_id,
        debtor,
        creditor
    )
        as fault
from queued
inner join waiting using (debtor, creditor, currency, priority)
where queued.set_off > queued.min_setoff and queued.place > waiting.place
