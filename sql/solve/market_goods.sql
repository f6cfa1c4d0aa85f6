-- One row per good: its transport rate, its step in one currency, and a hash of its id.
-- NaN marks a missing rate.
select
    coalesce(known_goods.transport_rate, 'nan'::double) as rate,
    coalesce(lots.step_minor, 1) as lot,
    stable_hash(known_goods.good) as hash
from known_goods
left join lots on known_goods.good_no = lots.good_no and lots.currency = $currency
order by known_goods.good_no
