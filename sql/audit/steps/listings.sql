-- One row per listing of supply or demand: its size, what the plan moves, and its potential.
with listed as (
    select 'supply' as side, enterprise, good, currency, supply as amount, unit_price from supply
    union all
    select 'demand' as side, enterprise, good, currency, demand as amount, unit_price from demand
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
    listed.unit_price,
    priced.potential,
    enterprises.zone,
    enterprises.latitude,
    enterprises.longitude,
    coalesce(listed.amount, 0) as amount,
    coalesce(moved.moved, 0) as moved
from listed
full join moved using (side, enterprise, good, currency)
left join priced using (side, enterprise, good, currency)
left join enterprises using (enterprise)
