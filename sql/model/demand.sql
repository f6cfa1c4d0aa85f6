-- One row per enterprise, good and currency: the value that it lacks. The paper's s.
select
    currency,
    good_no,
    enterprise_no,
    -surplus_minor - held_minor as demand_minor,
    held_minor,
    unit_price
from positions
where surplus_minor < 0 and sits_out is null
