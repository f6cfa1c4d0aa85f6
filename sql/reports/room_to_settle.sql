-- One row per chosen enterprise and currency: what it gives, and the most that it could.
-- What it gets, and could get, leaves cash out: anyone can be paid, if anyone pays in.
with chosen as (
    select unnest(getvariable('enterprises')::varchar[]) as enterprise
),

bounds (currency, enterprise, can_give, can_get) as (
    select currency, creditor, max_setoff, 0 from debt
    semi join chosen on debt.creditor = chosen.enterprise
    union all
    select currency, debtor, 0, max_setoff from debt
    semi join chosen on debt.debtor = chosen.enterprise
    union all
    select currency, enterprise, supply, 0 from supply
    union all
    select currency, enterprise, 0, demand from demand
    union all
    select currency, enterprise, cash_limit + can_draw, can_gain from traders
),

room as (
    select currency, enterprise, sum(can_give) as can_give, sum(can_get) as can_get
    from bounds
    semi join chosen using (enterprise)
    group by currency, enterprise
),

pools as (
    select currency, bool_or(cash_limit > 0) as can_be_paid from traders
    group by currency
)

select
    room.*,
    traders.node,
    pools.can_be_paid,
    own.receivables_before - own.receivables_after + own.goods_delivered + own.cash_paid_in
    + coalesce(own.credit_drawn, 0) as gives,
    own.payables_before - own.payables_after + own.goods_received
    + coalesce(own.credit_gained, 0) as gets
from room
inner join traders using (currency, enterprise)
inner join statements as own using (currency, enterprise)
inner join pools using (currency)
