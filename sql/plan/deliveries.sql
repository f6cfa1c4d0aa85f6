-- One row per seller, buyer, good and currency. The transport cost is rounded half up.
select
    sellers.enterprise as seller,
    buyers.enterprise as buyer,
    flows.good,
    flows.currency,
    flows.flow_minor * money.minor_unit as value,
    flows.quantity,
    flows.unit,
    flows.cost_share_e4::decimal(12, 0) * 0.0001 as cost_share,
    ((flows.flow_minor::hugeint * flows.cost_share_e4 + 5000) // 10000)::decimal(28, 0)
    * money.minor_unit
        as transport_cost,
    flows.unit_price,
    flows.tax_minor * money.minor_unit as tax
from deliveries_made as flows
inner join known_enterprises as sellers on flows.giver_no = sellers.enterprise_no
inner join known_enterprises as buyers on flows.taker_no = buyers.enterprise_no
inner join traded_currencies as money on flows.currency = money.currency
order by flows.giver_no, flows.taker_no, flows.good_no, flows.currency
