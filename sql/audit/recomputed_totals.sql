-- One row per currency and figure of the summary, recomputed from the tables.
with totals as (
    select
        listed.currency,
        sum(listed.open_amount) filter (where listed.sits_out is null) as debt_open,
        sum(if(
            listed.held = 0 or exchanges.rate is null,
            listed.held,
            settled_amount(listed.held, exchanges)
        )) as debt_held,
        count(*) filter (where listed.sits_out is null and listed.open_amount > 0) as invoices_open
    from valued_invoices as listed
    left join exchanges on listed.own_currency = exchanges.currency
    group by listed.currency
    union all by name
    select currency, sum(set_off) as debt_cleared, count(*) as invoices_set_off from valued_setoffs
    group by currency
    union all by name
    select
        currency,
        sum(value) as goods_exchanged,
        sum(transport_cost) as transport_cost,
        count(*) as deliveries
    from deliveries
    group by currency
    union all by name
    select currency, sum(paid_in) as cash_used from cash
    group by currency
    union all by name
    select currency, sum(greatest(balance_before - balance_after, 0)) as credit_used from credit
    group by currency
    union all by name
    select currency, sum(fee) as fees from fees
    group by currency
    union all by name
    select currency, sum(held) as goods_held from supply
    group by currency
    union all by name
    select currency, sum(held) as cash_held from liquidity
    group by currency
    union all by name
    select currency, count(*) as enterprises from enterprise_potentials
    group by currency
    union all by name
    select currency, count(distinct enterprise) as enterprises_settling from turnovers
    group by currency
)

select * from totals
