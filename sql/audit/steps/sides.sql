-- One row per enterprise's side of a set-off, delivery, cash or credit. What it gets is negative.
-- A converted set-off is booked at its own amount over the rate, rounded half up.
with cleared as (
    select
        setoffs.*,
        if(exchanges.rate is null, null, setoffs.own_currency) as original_currency,
        if(exchanges.rate is null, null, setoffs.own_set_off) as original_amount,
        if(exchanges.rate is null, setoffs.set_off, settled_amount(setoffs.own_set_off, exchanges))
            as booked
    from valued_setoffs as setoffs
    left join exchanges on setoffs.own_currency = exchanges.currency
),

others as (
    select
        unnest([seller, buyer]) as enterprise,
        currency,
        unnest(['sales', 'purchases']) as purpose,
        unnest([buyer, seller]) as counterparty,
        good as reference,
        unnest([value, -value]) as given,
        unnest([tax, -tax]) as tax,
        if(getvariable('format_version') > 1, quantity, null) as quantity
    from deliveries
    union all by name
    select
        enterprise,
        currency,
        'cash' as purpose,
        cash.paid_in - cash.paid_out as given,
        nullif(payments.home_currency, currency) as original_currency,
        if(payments.home_currency = currency, null, payments.home_amount) as original_amount
    from cash
    left join payments using (enterprise, currency)
    union all by name
    select enterprise, currency, 'credit' as purpose, balance_before - balance_after as given
    from credit
    where balance_before <> balance_after
)

select
    unnest([creditor, debtor]) as enterprise,
    currency,
    unnest(['receivables', 'payables']) as purpose,
    is_credit_note as is_refund,
    unnest([debtor, creditor]) as counterparty,
    invoice_id as reference,
    unnest([set_off, -set_off]) as given,
    unnest([booked, -booked]) as booked,
    original_currency,
    original_amount
from cleared
union all by name
select *, given as booked from others
