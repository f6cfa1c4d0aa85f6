-- One row per currency that is converted: its units for one of the settlement currency.
select currency, market as settlement_currency, rate, date
from exchange_rates
semi join traded_currencies using (currency)
order by currency
