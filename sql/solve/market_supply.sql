-- One row per listing of supply in one currency.
select enterprise_no as enterprise, good_no as good, supply_minor as amount
from supply
where currency = $currency and supply_minor > 0
order by good_no, enterprise_no
