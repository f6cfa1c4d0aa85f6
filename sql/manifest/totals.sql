-- One row per market: the plan's headline figures, in minor units.
with owed as (
    select
        listed.market as currency,
        sum(listed.open_value_minor) filter (where listed.sits_out is null) as debt_open,
        sum(value_half_up(listed.held_minor, money.own_minor, money.market_minor)) as debt_held,
        count(*) filter (where listed.sits_out is null and listed.open_value_minor > 0)
            as invoices_open
    from staged_invoices as listed
    inner join traded_currencies as money on listed.currency = money.currency
    group by listed.market
),

stocked as (
    select currency, sum(held_minor) as goods_held from supply
    group by currency
),

offered as (
    select currency, sum(held_minor) as cash_held from liquidity
    group by currency
),

flows as (
    select
        currency,
        sum(flow_minor) filter (where kind = 'set_off') as debt_cleared,
        sum(flow_minor) filter (where kind = 'delivery') as goods_exchanged,
        sum(flow_minor) filter (where kind = 'cash' and taker_no is null) as cash_used,
        sum(flow_minor) filter (where kind = 'credit' and taker_no is null) as credit_used,
        sum((flow_minor::hugeint * cost_share_e4 + 5000) // 10000) as transport_cost,
        sum(flow_minor::hugeint * coalesce(
            getvariable('beta_e2') * priority_e2 * 100,
            getvariable('alpha_e2') * (10000 - cost_share_e4)
        )) as objective_e6,
        count(*) filter (where kind = 'delivery') as deliveries,
        count(distinct giver_no) as enterprises_settling
    from circulation
    group by currency
),

cleared as (
    select market as currency, count(*) as invoices_set_off from allocated_invoices
    group by market
),

charged as (
    select currency, sum(fee_minor) as fees from fees_charged
    group by currency
),

members as (
    select currency, count(*) as enterprises from node_potentials
    where node = 'enterprise'
    group by currency
)

select
    traded_currencies.currency,
    traded_currencies.decimals,
    owed.* exclude (currency),
    stocked.goods_held,
    offered.cash_held,
    flows.* exclude (currency),
    cleared.invoices_set_off,
    charged.fees,
    members.enterprises
from traded_currencies
left join owed using (currency)
left join stocked using (currency)
left join offered using (currency)
left join flows using (currency)
left join cleared using (currency)
left join charged using (currency)
left join members using (currency)
where traded_currencies.currency = traded_currencies.market
order by traded_currencies.currency
