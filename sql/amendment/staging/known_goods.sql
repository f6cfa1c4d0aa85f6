-- One row per good of the old plan.
with rates as (
    select good, transport_rate from old_transport
    where transport_rate is not null
)

select
    good,
    old_goods.name,
    old_goods.unit,
    old_goods.lot_size::decimal(24, 9) as lot_size,
    (old_goods.tax_rate::decimal(7, 6) * 1000000)::bigint as tax_rate_e6,
    rates.transport_rate,
    (row_number() over (order by match_key(good), good) - 1)::integer as good_no
from old_goods
left join rates using (good)
