-- One row per enterprise, good and currency, and again for each side and reason that sits out: the
-- value that it can spare or lacks, how much of that is promised, and its least delivery.
-- Key: none
with summed as (
    select
        enterprise_no,
        good_no,
        currency,
        listed.sits_out,
        if(listed.sits_out is null, 0, listed.side) as benched_side,
        power_of_ten(18 - money.decimals) as e18_per_minor,
        max(listed.price_e9) as price_e9,
        sum(listed.side * (listed.worth_e18 - listed.held_e18)) as free_e18,
        if(free_e18 = 0, max(listed.side), sign(free_e18)) as net_side,
        sum(listed.held_e18) filter (where listed.side > 0) as sold_e18,
        sum(listed.held_e18) filter (where listed.side < 0) as bought_e18,
        max(listed.min_quantity_e9) filter (where listed.side > 0) as least_sold_e9,
        max(listed.min_quantity_e9) filter (where listed.side < 0) as least_bought_e9
    from priced_listings as listed
    inner join raw_currencies as money using (currency)
    group by enterprise_no, good_no, currency, listed.sits_out, benched_side, money.decimals
)

select
    enterprise_no,
    good_no,
    currency,
    sits_out,
    from_billionths(price_e9) as unit_price,
    (coalesce(if(net_side > 0, sold_e18, bought_e18), 0) // e18_per_minor)::bigint as held_minor,
    (coalesce(free_e18 // e18_per_minor, 0) + coalesce(net_side, 0) * held_minor)::bigint
        as surplus_minor,
    try((if(net_side > 0, least_sold_e9, least_bought_e9) * price_e9 // e18_per_minor)::bigint)
        as least_minor
from summed
