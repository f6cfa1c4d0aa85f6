-- One row per enterprise, good and currency: the value that it lacks. The paper's s.
-- Key: enterprise_no, good_no, currency
select
    currency,
    good_no,
    positions.enterprise_no,
    -positions.surplus_minor - positions.held_minor as demand_minor,
    deliverable(
        demand_minor, lots.step_minor, greatest(money.min_delivery_minor, positions.least_minor)
    ) as deliverable_minor,
    positions.least_minor,
    positions.held_minor,
    positions.unit_price
from market_positions as positions
inner join traded_currencies as money using (currency)
left join lots using (good_no, currency)
where positions.surplus_minor < 0
