-- Converted amounts fit the solver, and the limits of the converted market are in its own currency.
with amounts as (
    select currency, abs(open_minor) as amount_minor from staged_ledger
    where problem is null and exists (select 1 from exchange_rates)
    union all
    select currency, amount_minor from stock_levels
    union all
    select currency, limit_minor as amount_minor from staged_liquidity
    where problem is null
),

totals as (
    select currency, sum(amount_minor) as total_minor from amounts
    group by currency
)

select
    format(
        'at a rate of {}, the amounts in {} are worth too much in {}',
        rates.rate,
        currency,
        rates.market
    ) as cause
from totals
inner join exchange_rates as rates using (currency)
where
    totals.total_minor * rates.market_minor // rates.own_minor
    > getvariable('max_total_minor') // (select greatest(count(*), 1) from exchange_rates)
union all
select
    format(
        'settings.toml: {} is settled in {}, so give liquidity_budget and min_delivery in {}',
        currency,
        rates.market,
        rates.market
    ) as cause
from raw_currencies as money
inner join exchange_rates as rates using (currency)
where coalesce(money.budget_minor, money.min_delivery_minor) is not null
order by cause
