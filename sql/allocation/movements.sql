-- One row per enterprise's side of a set-off, a delivery, a payment or credit, in the market's
-- currency. It is positive for what it gives. `booked_minor` is what the books take it to be worth.
-- Key: enterprise_no, currency, purpose, counterparty_no, reference
with setoffs as (
    select
        market as currency,
        unnest([creditor_no, debtor_no]) as enterprise_no,
        unnest(['receivables', 'payables']) as purpose,
        is_credit_note as is_refund,
        unnest([debtor_no, creditor_no]) as counterparty_no,
        invoice_id as reference,
        if(has_generated_id, null, without_credit(invoice_id)) as number,
        unnest([value_minor, -value_minor]) as given_minor,
        unnest([booked_minor, -booked_minor]) as booked_minor,
        nullif(allocated_invoices.currency, market) as original_currency,
        if(allocated_invoices.currency = market, null, set_off_minor) as original_minor
    from allocated_invoices
),

others as (
    select
        currency,
        unnest([giver_no, taker_no]) as enterprise_no,
        unnest(['sales', 'purchases']) as purpose,
        unnest([taker_no, giver_no]) as counterparty_no,
        good as reference,
        unnest([flow_minor, -flow_minor]) as given_minor,
        unnest([tax_minor, -tax_minor]) as tax_minor,
        quantity,
        unit
    from deliveries_made
    union all by name
    select
        flows.currency,
        members.enterprise_no,
        flows.kind as purpose,
        if(flows.giver_no is null, -flows.flow_minor, flows.flow_minor) as given_minor,
        home_payments.home_currency as original_currency,
        home_payments.home_minor as original_minor
    from circulation as flows
    inner join known_enterprises as members
        on coalesce(flows.giver_no, flows.taker_no) = members.enterprise_no
    left join home_payments
        on
            members.enterprise_no = home_payments.enterprise_no
            and flows.currency = home_payments.currency
            and flows.kind = 'cash'
    where flows.kind in ('cash', 'credit')
)

select * from setoffs
union all by name
select *, given_minor as booked_minor from others
