-- Amounts are positive whole minor units; quantities and transport costs follow from the values.
with amounts (what, currency, amount) as (
    select 'a set-off', currency, set_off from valued_setoffs
    union all
    select 'a set-off', currency, set_off from setoffs
    where settlement_currency <> currency and set_off <> 0
    union all
    select 'a delivery', currency, value from deliveries
    union all
    select 'a payment', currency, paid_in + paid_out from cash
    union all
    select 'a move of credit', currency, abs(balance_after - balance_before) from credit
    where balance_after <> balance_before
),

-- As integers: value and price in billionths, the quantity in millionths of whole lots.
measured as (
    select
        deliveries.*,
        currencies.minor_unit,
        billionths(goods.lot_size) as lot_e9,
        billionths(deliveries.value) * 1000000000
        // nullif(billionths(supply.unit_price), 0) as quantity_e9,
        coalesce((2 * quantity_e9 + lot_e9) // (2 * lot_e9) * lot_e9, quantity_e9) // 1000
            as quantity_e6
    from deliveries
    left join goods using (good)
    inner join currencies using (currency)
    left join supply
        on
            deliveries.seller = supply.enterprise
            and deliveries.good = supply.good
            and deliveries.currency = supply.currency
)

select
    format('{} of {} {} is not a positive whole amount', amounts.what, amounts.amount, currency)
        as fault
from amounts
left join currencies using (currency)
where
    currencies.minor_unit is null
    or amounts.amount <= 0
    or amounts.amount % currencies.minor_unit <> 0
union all
select
    format(
        'the delivery of {} from {} to {} has a wrong quantity or transport cost',
        good,
        seller,
        buyer
    ) as fault
from measured
where
    quantity is distinct from try_cast(quantity_e6 as decimal(28, 0)) * 0.000001
    or transport_cost % minor_unit <> 0
    or 2 * (transport_cost - value * cost_share) > minor_unit
    or 2 * (value * cost_share - transport_cost) >= minor_unit
