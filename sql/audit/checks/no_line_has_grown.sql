-- In an amendment, no line is larger than in the old plan, and nothing else holds one down.
with sized (kind, enterprise, counterparty, reference, currency, amount, is_limit) as (
    select 'set_off', debtor, creditor, invoice_id, currency, set_off, false from setoffs
    union all
    select 'delivery', seller, buyer, good, currency, value, false from deliveries
    union all
    select 'paid_in', enterprise, null, null, currency, paid_in, false from cash
    union all
    select 'paid_out', enterprise, null, null, currency, paid_out, false from cash
    union all
    select 'set_off', debtor, creditor, invoice_id, currency, max_setoff, true from invoices
    where sits_out is null
    union all
    select 'paid_in', enterprise, null, null, currency, cash_limit, true from liquidity
    union all
    select 'value', debtor, creditor, invoice_id, currency, max_value, true from invoices
    where sits_out is null and max_value is not null
),

limits as (
    select kind, enterprise, counterparty, reference, currency, amount from ceilings
    union all
    select 'value' as kind, enterprise, counterparty, reference, currency, value from ceilings
    where kind = 'set_off'
),

compared as (
    select sized.*, coalesce(ceilings.amount, 0) as ceiling
    from sized
    left join limits as ceilings
        on
            sized.kind = ceilings.kind
            and sized.enterprise = ceilings.enterprise
            and sized.counterparty is not distinct from ceilings.counterparty
            and sized.reference is not distinct from ceilings.reference
            and sized.currency = ceilings.currency
    where getvariable('is_amendment')
)

select
    format(
        '{} {} is {} {}, where the amended plan had {}',
        if(is_limit, 'the limit on the line', 'the line'),
        concat_ws(' ', kind, enterprise, counterparty, reference),
        amount,
        currency,
        ceiling
    ) as fault
from compared
where amount > ceiling or (is_limit and amount < ceiling)
