-- One row per enterprise, good and currency: the value that it can spare. The paper's p.
select
    currency,
    good_no,
    enterprise_no,
    surplus_minor - held_minor as supply_minor,
    held_minor,
    unit_price
from positions
where surplus_minor > 0 and sits_out is null
