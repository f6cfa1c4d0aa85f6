-- One row per giver, taker and kind, for the largest flows of each currency.
-- The cash pool has no id.
with flows (currency, kind, giver, taker, amount) as (
    select currency, 'set_off', creditor, debtor, sum(set_off) from valued_setoffs
    group by currency, creditor, debtor
    union all
    select currency, 'delivery', seller, buyer, sum(value) from deliveries
    group by currency, seller, buyer
    union all
    select currency, 'cash', enterprise, null, paid_in from cash
    where paid_in > 0
    union all
    select currency, 'cash', null, enterprise, paid_out from cash
    where paid_out > 0
),

packed as (
    select currency, struct_pack(amount, kind, giver, taker) as flow from flows
),

-- Unlike a window, this does not sort all flows.
largest as (
    select currency, unnest(max(flow, getvariable('most')), recursive := true) as flow
    from packed
    group by currency
)

select
    largest.*,
    coalesce(givers.name, largest.giver) as giver_name,
    coalesce(takers.name, largest.taker) as taker_name
from largest
left join enterprises as givers on largest.giver = givers.enterprise
left join enterprises as takers on largest.taker = takers.enterprise
order by largest.amount desc, largest.kind asc, largest.giver asc, largest.taker asc
