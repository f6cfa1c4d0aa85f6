-- One row per payment, in each currency that has few enough to list them all.
select currency, enterprise, direction, amount, home_currency, home_amount, date
from payments
qualify count(*) over (partition by currency) <= getvariable('most')
order by currency asc, direction desc, enterprise asc
