-- One row per currency, with its smallest amount and delivery, and the cap on all cash paid in.
select
    currency,
    decimals,
    minor_unit,
    budget_minor * minor_unit as cash_budget,
    min_delivery_minor * minor_unit as min_delivery
from traded_currencies
order by currency
