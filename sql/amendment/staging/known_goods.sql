-- One row per good of the old plan. Its deliveries carry their own costs, so it needs no rate.
select
    good,
    name,
    unit,
    lot_size::decimal(24, 9) as lot_size,
    (tax_rate::decimal(7, 6) * 1000000)::bigint as tax_rate_e6,
    null::double as transport_rate,
    (row_number() over (order by match_key(good), good) - 1)::integer as good_no
from old_goods
