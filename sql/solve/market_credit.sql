-- One row per enterprise that can use credit in one currency.
select
    enterprise_no as enterprise,
    balance_minor as balance,
    lowest_minor as lowest,
    highest_minor as highest
from credit_lines
where currency = $currency
order by enterprise_no
