-- One row per delivery, with what its cost by distance follows from. NaN marks a missing figure.
select
    deliveries.seller,
    deliveries.buyer,
    deliveries.good,
    (deliveries.cost_share * 10000)::bigint as cost_share_e4,
    coalesce(transport.transport_rate, 'nan'::double) as transport_rate,
    coalesce(sellers.latitude, 'nan'::double) as seller_latitude,
    coalesce(sellers.longitude, 'nan'::double) as seller_longitude,
    coalesce(buyers.latitude, 'nan'::double) as buyer_latitude,
    coalesce(buyers.longitude, 'nan'::double) as buyer_longitude
from deliveries
left join enterprises as sellers on deliveries.seller = sellers.enterprise
left join enterprises as buyers on deliveries.buyer = buyers.enterprise
left join transport on deliveries.good = transport.good
