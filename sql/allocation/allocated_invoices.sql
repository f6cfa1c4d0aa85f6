-- One row per invoice that is set off. Within a debt, set-off goes to min_setoff first,
-- then to the oldest due date, then by invoice_id.
with flows as (
    select currency, taker_no as debtor_no, giver_no as creditor_no, priority_e2, flow_minor
    from circulation
    where kind = 'set_off'
),

allocated as (
    select
        invoices.currency,
        invoices.debtor_no,
        invoices.creditor_no,
        invoices.invoice_id,
        invoices.has_generated_id,
        invoices.is_credit_note,
        invoices.due_date,
        invoices.priority_e2,
        invoices.face_minor,
        invoices.open_minor,
        invoices.min_setoff_minor + portion(
            flows.flow_minor - sum(invoices.min_setoff_minor) over one_debt,
            sum(invoices.max_setoff_minor - invoices.min_setoff_minor) over (
                one_debt order by invoices.due_date, invoices.invoice_id rows unbounded preceding
            ),
            invoices.max_setoff_minor - invoices.min_setoff_minor
        ) as set_off_minor
    from staged_invoices as invoices
    inner join flows using (currency, debtor_no, creditor_no, priority_e2)
    where invoices.max_setoff_minor > 0
    window one_debt as (
        partition by
            invoices.debtor_no, invoices.creditor_no, invoices.priority_e2, invoices.currency
    )
)

select * from allocated
where set_off_minor > 0
