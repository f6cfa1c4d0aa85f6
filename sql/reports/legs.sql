-- One row per set-off, delivery, payment or move of credit, as an arc from who gives to who gets.
-- Every enterprise is a node in each of its currencies. So are the pools of cash and of credit,
-- which have no id.
with moved (currency, kind, giver, taker, reference, amount) as (
    select currency, 'set_off', creditor, debtor, invoice_id, set_off from valued_setoffs
    union all
    select currency, 'delivery', seller, buyer, good, value from deliveries
    union all
    select currency, 'cash', enterprise, null, null, paid_in from cash
    where paid_in > 0
    union all
    select currency, 'cash', null, enterprise, null, paid_out from cash
    where paid_out > 0
    union all
    select currency, 'credit', enterprise, null, null, credit_drawn from statements
    where credit_drawn > 0
    union all
    select currency, 'credit', null, enterprise, null, credit_gained from statements
    where credit_gained > 0
),

parties as (
    select currency, enterprise, false as is_credit from statements
    union all
    select currency, null as enterprise, unnest([false, true]) as is_credit from currencies
),

nodes as (
    select *, row_number() over (order by currency, enterprise, is_credit) as node
    from parties
),

money as (
    select currency, minor_unit, rpad('1', decimals + 1, '0')::integer as minor_per_unit
    from currencies
)

select
    moved.* exclude (taker, amount),
    money.minor_unit,
    givers.node as tail,
    takers.node as head,
    (moved.amount * money.minor_per_unit)::bigint as amount_minor
from moved
inner join money on moved.currency = money.currency
inner join nodes as givers
    on
        moved.currency = givers.currency
        and moved.giver is not distinct from givers.enterprise
        and (moved.giver is null and moved.kind = 'credit') = givers.is_credit
inner join nodes as takers
    on
        moved.currency = takers.currency
        and moved.taker is not distinct from takers.enterprise
        and (moved.taker is null and moved.kind = 'credit') = takers.is_credit
order by givers.node, takers.node, moved.kind, moved.reference
