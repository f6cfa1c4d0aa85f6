-- One row per seller, buyer, good and currency. The quantity is rounded down to 6 decimals,
-- and the transport cost half up to the currency's.
select
    sellers.enterprise as seller,
    buyers.enterprise as buyer,
    known_goods.good,
    flows.currency,
    flows.flow_minor * money.minor_unit as value,
    try_cast(
        flows.flow_minor * power_of_ten(15 - money.decimals)
        // nullif(billionths(supply.unit_price), 0)
        as decimal(28, 0)
    ) * 0.000001 as quantity,
    known_goods.unit,
    flows.cost_share_e4::decimal(12, 0) * 0.0001 as cost_share,
    ((flows.flow_minor::hugeint * flows.cost_share_e4 + 5000) // 10000)::decimal(28, 0)
    * money.minor_unit
        as transport_cost
from circulation as flows
inner join known_enterprises as sellers on flows.giver_no = sellers.enterprise_no
inner join known_enterprises as buyers on flows.taker_no = buyers.enterprise_no
inner join known_goods on flows.good_no = known_goods.good_no
inner join traded_currencies as money on flows.currency = money.currency
inner join supply
    on
        flows.giver_no = supply.enterprise_no
        and flows.good_no = supply.good_no
        and flows.currency = supply.currency
where flows.kind = 'delivery'
order by flows.giver_no, flows.taker_no, flows.good_no, flows.currency
