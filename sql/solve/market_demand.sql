-- One row per listing of demand in one currency.
select enterprise_no as enterprise, good_no as good, demand_minor as amount
from demand
where currency = $currency and demand_minor > 0
order by good_no, enterprise_no
