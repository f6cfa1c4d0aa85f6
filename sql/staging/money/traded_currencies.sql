-- One row per currency that has debts or goods, or that converts into one with them: the market in
-- which it is settled, and the cash budget that is still free.
-- Key: currency
with placed as (
    select
        raw_currencies.*,
        coalesce(rates.market, currency) as market,
        coalesce(rates.rate, 1) as rate,
        coalesce(rates.own_minor, 1) as own_minor,
        coalesce(rates.market_minor, 1) as market_minor
    from raw_currencies
    left join exchange_rates as rates using (currency)
),

traded as (
    select distinct currency from staged_invoices
    union
    select distinct currency from positions
),

markets as (
    select placed.market from placed
    semi join traded using (currency)
),

-- What a plan paid in the market's currency counts as it was paid, whatever the rate is now.
promised as (
    select
        placed.market,
        sum(if(
            held_cash.settlement_currency = placed.market,
            in_minor(held_cash.value, settlement.decimals),
            value_up(held_cash.amount_minor, placed.own_minor, placed.market_minor)
        )) as promised_minor
    from held_cash
    inner join placed on held_cash.currency = placed.currency
    inner join raw_currencies as settlement on placed.market = settlement.currency
    group by placed.market
)

select
    placed.* replace (
        case
            when not getvariable('net_payments')
                then placed.budget_minor - least(
                    placed.budget_minor, coalesce(promised.promised_minor, 0)
                )::bigint
        end as budget_minor
    )
from placed
semi join markets using (market)
left join promised using (market)
