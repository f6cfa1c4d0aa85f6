-- A delivery's value is its quantity at its price, plus tax at its good's rate. The tax is rounded
-- once, or else for each lot.
with judged as (
    select
        deliveries.*,
        currencies.minor_unit,
        billionths(deliveries.value - deliveries.tax) as net_e9,
        billionths(coalesce(goods.tax_rate, 0)) as rate_e9,
        billionths(currencies.minor_unit)
        * (1 + coalesce(billionths(deliveries.quantity) // billionths(goods.lot_size), 0))
            as leeway_e9
    from deliveries
    inner join currencies using (currency)
    inner join goods using (good)
    where getvariable('format_version') > 2
)

select
    format('the delivery of {} from {} to {} has a wrong price or tax', good, seller, buyer)
        as fault
from judged
where
    tax % minor_unit <> 0
    or (rate_e9 = 0 and tax <> 0)
    or abs(billionths(tax) - net_e9 * rate_e9 // 1000000000) > leeway_e9
    or (quantity is not null and unit_price is null)
    -- The quantity is rounded to millionths, and the price to billionths.
    or abs(net_e9 - billionths(quantity) * billionths(unit_price) // 1000000000)
    > billionths(minor_unit) + billionths(unit_price) // 1000000 + billionths(quantity) // 500000000
