-- One row per listing of the old plan.
with listed as (
    select enterprise, good, currency, 1 as side, supply as amount, held, unit_price, min_value
    from old_supply
    union all
    select enterprise, good, currency, -1 as side, demand as amount, held, unit_price, min_value
    from old_demand
)

select
    known_enterprises.enterprise_no,
    known_goods.good_no,
    currency,
    listed.unit_price,
    known_enterprises.sits_out,
    listed.side * in_minor(listed.amount + listed.held, money.decimals) as surplus_minor,
    in_minor(listed.held, money.decimals) as held_minor,
    if(listed.min_value is null, null, in_minor(listed.min_value, money.decimals)) as least_minor
from listed
inner join known_enterprises using (enterprise)
inner join known_goods using (good)
inner join raw_currencies as money using (currency)
