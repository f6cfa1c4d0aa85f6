-- One row per price of the old plan.
select known_goods.good_no, old_prices.* exclude (plan_id, good)
from old_prices
inner join known_goods using (good)
