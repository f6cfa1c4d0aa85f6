-- One row per delivery. Its quantity is rounded down to 6 decimals. Its tax is the rate's share of
-- its value or, in whole lots, what the value has above the price of those lots.
-- Key: giver_no, taker_no, good_no, currency
with priced as (
    select
        flows.* exclude (kind, priority_e2),
        known_goods.good,
        known_goods.unit,
        1000000 + coalesce(known_goods.tax_rate_e6, 0) as taxed_e6,
        billionths(known_goods.lot_size) as lot_e9,
        nullif(billionths(supply.unit_price), 0) as gross_e9,
        coalesce(billionths(prices.unit_price), gross_e9 * 1000000 // taxed_e6) as net_e9,
        flows.flow_minor * power_of_ten(18 - money.decimals) as value_e18
    from circulation as flows
    inner join known_goods on flows.good_no = known_goods.good_no
    inner join traded_currencies as money on flows.currency = money.currency
    inner join supply
        on
            flows.giver_no = supply.enterprise_no
            and flows.good_no = supply.good_no
            and flows.currency = supply.currency
    left join good_prices as prices
        on
            flows.good_no = prices.good_no
            and flows.currency = prices.currency
            and supply.unit_price = prices.price_with_tax
    where flows.kind = 'delivery'
)

select
    * exclude (taxed_e6, lot_e9, gross_e9, net_e9, value_e18),
    try_cast(
        if(
            lot_e9 is null,
            value_e18 // gross_e9,
            (value_e18 // gross_e9 + lot_e9 // 2) // lot_e9 * lot_e9
        ) // 1000 as decimal(28, 0)
    ) * 0.000001 as quantity,
    from_billionths(net_e9) as unit_price,
    flow_minor - if(
        lot_e9 is null,
        value_half_up(flow_minor::hugeint, taxed_e6, 1000000),
        value_half_up(flow_minor, gross_e9, net_e9)
    ) as tax_minor
from priced
