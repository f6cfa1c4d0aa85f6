-- One row per enterprise, good and currency: the demand that was solved, after what is held.
select
    known_enterprises.enterprise,
    known_goods.good,
    demand.currency,
    demand.demand_minor * money.minor_unit as demand,
    demand.held_minor * money.minor_unit as held,
    demand.unit_price,
    demand.least_minor * money.minor_unit as min_value
from demand
inner join known_enterprises using (enterprise_no)
inner join known_goods using (good_no)
inner join traded_currencies as money using (currency)
order by demand.good_no, demand.enterprise_no, demand.currency
