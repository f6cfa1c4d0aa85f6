-- One row per currency and figure of the summary, recomputed from the tables.
with figures (currency, figure, amount) as (
    select currency, 'debt_open', sum(open_amount) from debt
    group by currency
    union all
    select currency, 'debt_cleared', sum(set_off) from setoffs
    group by currency
    union all
    select currency, 'goods_exchanged', sum(value) from deliveries
    group by currency
    union all
    select currency, 'transport_cost', sum(transport_cost) from deliveries
    group by currency
    union all
    select currency, 'cash_used', sum(paid_in) from cash
    group by currency
)

select * from figures
