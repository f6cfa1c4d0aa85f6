-- One row per enterprise, good and currency: the supply that was solved, after what is held.
select
    known_enterprises.enterprise,
    known_goods.good,
    supply.currency,
    supply.supply_minor * money.minor_unit as supply,
    supply.held_minor * money.minor_unit as held,
    supply.unit_price,
    supply.least_minor * money.minor_unit as min_value
from supply
inner join known_enterprises using (enterprise_no)
inner join known_goods using (good_no)
inner join traded_currencies as money using (currency)
order by supply.good_no, supply.enterprise_no, supply.currency
