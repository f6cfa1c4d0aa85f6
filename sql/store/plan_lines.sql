-- One row per line of a plan: a set-off, a delivery, a payment, a move of credit, or a fee.
with payments as (
    select
        enterprise,
        currency,
        unnest(['paid_in', 'paid_out']) as kind,
        unnest([paid_in, paid_out]) as amount
    from prefix_cash
    union all
    select
        enterprise,
        currency,
        if(balance_after < balance_before, 'credit_drawn', 'credit_gained') as kind,
        abs(balance_after - balance_before) as amount
    from prefix_credit
    union all
    select enterprise, currency, 'fee' as kind, fee as amount from prefix_fees
)

select
    'set_off' as kind,
    debtor as enterprise,
    creditor as counterparty,
    invoice_id as reference,
    currency,
    set_off as amount,
    coalesce(value, set_off) as value
from prefix_setoffs
union all by name
select
    'delivery' as kind,
    seller as enterprise,
    buyer as counterparty,
    good as reference,
    currency,
    value as amount,
    cost_share
from prefix_deliveries
union all by name
select * from payments
where amount > 0
