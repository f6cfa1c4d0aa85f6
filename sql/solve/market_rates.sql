-- One row per good: its transport rate. NaN marks a missing one.
select coalesce(transport.transport_rate, 'nan'::double) as rate
from known_goods
left join transport using (good_no)
order by known_goods.good_no
