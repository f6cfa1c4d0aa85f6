-- One row per good that any feed names.
select good, name, unit, lot_size
from known_goods
order by good_no
