-- One row per currency to solve.
select currency, decimals, budget_minor, min_delivery_minor
from traded_currencies
where currency = market
order by currency
