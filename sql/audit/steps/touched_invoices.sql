-- One row per invoice that must be set off or belongs to a debt that is: its bounds and set-off.
with touched as (
    select invoices.*
    from valued_invoices as invoices
    left join debt_flows using (debtor, creditor, currency, priority)
    where debt_flows.set_off is not null or invoices.min_setoff > 0
)

select
    debtor,
    creditor,
    invoice_id,
    currency,
    priority,
    touched.due_date,
    touched.min_setoff,
    touched.max_setoff,
    setoffs.set_off is null or (
        setoffs.own_currency = touched.own_currency
        and setoffs.open_amount = touched.own_open_amount
        and setoffs.remainder = touched.own_open_amount - setoffs.own_set_off
        and setoffs.due_date is not distinct from touched.due_date
        and setoffs.is_credit_note = touched.is_credit_note
    ) as is_copied_truly,
    coalesce(setoffs.set_off, 0) as set_off
from touched
full join valued_setoffs as setoffs using (debtor, creditor, invoice_id, currency, priority)
