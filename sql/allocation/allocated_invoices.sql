-- One row per invoice that is set off. Within a debt, value goes to min_setoff first, then to the
-- oldest due date, then by invoice_id. All of an invoice closes exactly; a part is rounded down.
-- Key: debtor_no, creditor_no, invoice_id
with flows as (
    select
        currency as market, taker_no as debtor_no, giver_no as creditor_no, priority_e2, flow_minor
    from circulation
    where kind = 'set_off'
),

allocated as (
    select
        invoices.currency,
        invoices.market,
        invoices.debtor_no,
        invoices.creditor_no,
        invoices.invoice_id,
        invoices.has_generated_id,
        invoices.is_credit_note,
        invoices.due_date,
        invoices.priority_e2,
        invoices.face_minor,
        invoices.open_minor,
        invoices.max_setoff_minor,
        invoices.max_value_minor,
        invoices.min_value_minor + portion(
            flows.flow_minor - sum(invoices.min_value_minor) over one_debt,
            sum(invoices.max_value_minor - invoices.min_value_minor) over (
                one_debt order by invoices.due_date, invoices.invoice_id rows unbounded preceding
            ),
            invoices.max_value_minor - invoices.min_value_minor
        ) as value_minor
    from staged_invoices as invoices
    inner join flows using (market, debtor_no, creditor_no, priority_e2)
    where invoices.max_value_minor > 0
    window one_debt as (
        partition by invoices.debtor_no, invoices.creditor_no, invoices.priority_e2, invoices.market
    )
)

select
    allocated.* exclude (max_setoff_minor, max_value_minor),
    if(
        allocated.value_minor = allocated.max_value_minor,
        allocated.max_setoff_minor,
        value_down(allocated.value_minor, money.market_minor, money.own_minor)
    ) as set_off_minor,
    value_half_up(set_off_minor, money.own_minor, money.market_minor) as booked_minor
from allocated
inner join traded_currencies as money using (currency)
where allocated.value_minor > 0
