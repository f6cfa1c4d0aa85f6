-- One row per good that any feed names.
select good, name, unit, lot_size, tax_rate_e6::decimal(8, 0) * 0.000001 as tax_rate
from known_goods
order by good_no
