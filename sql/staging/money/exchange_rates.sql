-- One row per currency that is converted: its latest usable rate. At that rate,
-- `own_minor` of its minor units are worth exactly `market_minor` of the settlement currency's.
-- Key: currency
with latest as (
    select currency, rate, date
    from staged_rates
    where is_usable and currency <> getvariable('settlement_currency')
    qualify row_number() over (partition by currency order by date desc nulls last) = 1
),

scaled as (
    select
        latest.*,
        markets.currency as market,
        billionths(latest.rate) * power_of_ten(own.decimals) as own_side,
        power_of_ten(9 + markets.decimals) as market_side
    from latest
    inner join raw_currencies as own on latest.currency = own.currency
    inner join raw_currencies as markets on markets.currency = getvariable('settlement_currency')
)

select
    currency,
    market,
    rate,
    date,
    own_side // gcd(own_side, market_side) as own_minor,
    market_side // gcd(own_side, market_side) as market_minor
from scaled
