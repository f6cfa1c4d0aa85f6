-- Nobody trades beyond its price limit, past its last day, or less than its least quantity.
with ends as (
    select
        unnest(['supply', 'demand']) as side,
        unnest([seller, buyer]) as enterprise,
        good,
        currency,
        unit_price,
        quantity,
        value
    from deliveries
),

termed as (
    select distinct side, enterprise, good, currency from listings
    where feed <> 'inventory' or limit_price is not null
),

moved as (
    select
        side,
        enterprise,
        good,
        currency,
        if(side = 'supply', min(unit_price), max(unit_price)) as unit_price,
        sum(quantity) as quantity,
        min(value) as smallest
    from ends
    semi join termed using (side, enterprise, good, currency)
    group by side, enterprise, good, currency
),

allowed as (
    select
        moved.*,
        sum(listings.quantity - listings.held_quantity) as free_quantity,
        bool_or(listings.enterprise is not null and listings.quantity is null) as has_a_value,
        max(listings.min_quantity) as min_quantity
    from moved
    left join listings
        on
            moved.side = listings.side
            and moved.enterprise = listings.enterprise
            and moved.good = listings.good
            and moved.currency = listings.currency
            and listings.sits_out is null
            and coalesce(listings.until >= getvariable('night'), true)
            and (listings.limit_price is null or if(
                moved.side = 'supply',
                moved.unit_price >= listings.limit_price,
                moved.unit_price <= listings.limit_price
            ))
    group by all
),

judged as (
    select
        allowed.*,
        prices.unit_price as good_price,
        billionths(allowed.smallest + currencies.minor_unit) * 1000000000
        <= billionths(allowed.min_quantity) * billionths(prices.price_with_tax) as is_too_small
    from allowed
    inner join currencies using (currency)
    left join prices using (good, currency)
)

select
    format(
        '{} {} {} at {} {}, {}',
        enterprise,
        if(side = 'supply', 'sells', 'buys'),
        good,
        unit_price,
        currency,
        if(is_too_small, 'in less than its least quantity', 'beyond what its limits allow')
    ) as fault
from judged
where
    is_too_small
    or unit_price is distinct from good_price
    or not (has_a_value or coalesce(quantity <= free_quantity, false))
