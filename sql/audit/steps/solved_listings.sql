-- One row per listing of supply or demand: its size, how much of it can be delivered, what the plan
-- moves, and its potential.
with listed as (
    select 'supply' as side, enterprise, good, currency, supply as amount, unit_price, min_value
    from supply
    union all
    select 'demand' as side, enterprise, good, currency, demand as amount, unit_price, min_value
    from demand
),

-- The step is the least value that is both whole lots and whole minor units. From format 3 on,
-- what a price gains from rounding up its last place does not count.
steps as (
    select
        good,
        currency,
        listed.unit_price,
        billionths(currencies.minor_unit) * 1000000000 as minor_e18,
        try(billionths(goods.lot_size) * billionths(listed.unit_price)) as priced_e18,
        priced_e18 - if(
            getvariable('format_version') > 2
            and priced_e18 % minor_e18 < billionths(goods.lot_size)
            and priced_e18 > minor_e18,
            priced_e18 % minor_e18,
            0
        ) as lot_e18,
        try_cast(lot_e18 // gcd(lot_e18, minor_e18) as decimal(20, 0)) * currencies.minor_unit
            as step
    from listed
    inner join goods using (good)
    inner join currencies using (currency)
    where goods.lot_size is not null
    group by good, currency, listed.unit_price, goods.lot_size, currencies.minor_unit
),

in_lots as (
    select
        listed.*,
        if(steps.good is null, currencies.minor_unit, steps.step) as step,
        greatest(currencies.min_delivery, listed.min_value, 0) as min_delivery,
        if(steps.good is null, listed.amount, listed.amount - listed.amount % steps.step) as whole
    from listed
    left join currencies on listed.currency = currencies.currency
    left join steps
        on
            listed.good = steps.good
            and listed.currency = steps.currency
            and listed.unit_price is not distinct from steps.unit_price
),

ends as (
    select 'supply' as side, seller as enterprise, good, currency, value from deliveries
    union all
    select 'demand' as side, buyer as enterprise, good, currency, value from deliveries
),

moved as (
    select side, enterprise, good, currency, sum(value) as moved
    from ends
    group by side, enterprise, good, currency
),

priced as (
    select node as side, enterprise, good, currency, potential::hugeint as potential from potentials
)

select
    side,
    enterprise,
    good,
    currency,
    in_lots.step,
    in_lots.min_value,
    priced.potential,
    enterprises.zone,
    enterprises.latitude,
    enterprises.longitude,
    coalesce(in_lots.amount, 0) as amount,
    if(in_lots.whole >= in_lots.min_delivery, in_lots.whole, 0) as deliverable,
    coalesce(moved.moved, 0) as moved
from in_lots
full join moved using (side, enterprise, good, currency)
left join priced using (side, enterprise, good, currency)
left join enterprises using (enterprise)
