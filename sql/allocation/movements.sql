-- One row per enterprise's side of a set-off, a delivery or a payment.
-- The amount is positive for what it gives and negative for what it gets.
with deliveries_made as (
    select circulation.*, known_goods.good
    from circulation
    inner join known_goods using (good_no)
    where circulation.kind = 'delivery'
),

sides (currency, enterprise_no, purpose, counterparty_no, reference, given_minor) as (
    select currency, creditor_no, 'receivables', debtor_no, invoice_id, set_off_minor
    from allocated_invoices
    union all
    select currency, debtor_no, 'payables', creditor_no, invoice_id, -set_off_minor
    from allocated_invoices
    union all
    select currency, giver_no, 'sales', taker_no, good, flow_minor from deliveries_made
    union all
    select currency, taker_no, 'purchases', giver_no, good, -flow_minor from deliveries_made
    union all
    select
        currency,
        coalesce(giver_no, taker_no),
        'cash',
        null,
        null,
        if(giver_no is null, -flow_minor, flow_minor)
    from circulation
    where kind = 'cash'
)

select * from sides
