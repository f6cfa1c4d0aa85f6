-- One row per enterprise that will pay in one currency.
select enterprise_no as enterprise, limit_minor
from liquidity
where currency = $currency and limit_minor > 0
order by enterprise_no
