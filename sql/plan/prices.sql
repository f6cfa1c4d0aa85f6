-- One row per good and currency in which it is listed: its price, and where that came from.
select known_goods.good, prices.currency, prices.unit_price, prices.price_with_tax, prices.source
from good_prices as prices
inner join known_goods using (good_no)
order by good_no, prices.currency
