-- One row per delivery. Its quantity is rounded down to 6 decimals.
select
    flows.* exclude (kind, priority_e2),
    known_goods.good,
    known_goods.unit,
    try_cast(
        flows.flow_minor * power_of_ten(15 - money.decimals)
        // nullif(billionths(supply.unit_price), 0)
        as decimal(28, 0)
    ) * 0.000001 as quantity
from circulation as flows
inner join known_goods on flows.good_no = known_goods.good_no
inner join traded_currencies as money on flows.currency = money.currency
inner join supply
    on
        flows.giver_no = supply.enterprise_no
        and flows.good_no = supply.good_no
        and flows.currency = supply.currency
where flows.kind = 'delivery'
