-- One row per enterprise's side of a set-off, delivery or payment. What it gets is negative.
with together (enterprise, currency, purpose, counterparty, reference, given) as (
    select creditor, currency, 'receivables', debtor, invoice_id, set_off from setoffs
    union all
    select debtor, currency, 'payables', creditor, invoice_id, -set_off from setoffs
    union all
    select seller, currency, 'sales', buyer, good, value from deliveries
    union all
    select buyer, currency, 'purchases', seller, good, -value from deliveries
    union all
    select enterprise, currency, 'cash', null, null, paid_in - paid_out from cash
)

select * from together
