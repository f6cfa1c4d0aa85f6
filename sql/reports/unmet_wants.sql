-- One row per currency, good and reason for which wants are not met, for those worth most.
with received as (
    select buyer as enterprise, good, currency, sum(value) as value, sum(quantity) as quantity
    from deliveries
    group by buyer, good, currency
),

wanted as (
    select enterprise, good, currency, sum(quantity - held_quantity) as quantity from listings
    where side = 'demand' and sits_out is null
    group by enterprise, good, currency
),

offered_and_received as (
    select good, currency, supply as offered, coalesce(min_value, 0) as least from supply
    union all by name
    select * from received
),

markets as (
    select good, currency, sum(offered) as offered, sum(value) as delivered, min(least) as least
    from offered_and_received
    group by good, currency
),

unmet as (
    select
        currency,
        good,
        enterprise,
        demand.demand - coalesce(received.value, 0) as value,
        wanted.quantity - coalesce(received.quantity, 0) as quantity,
        case
            when coalesce(markets.offered, 0) = 0 then 'no offer takes part'
            when markets.offered = markets.delivered then 'all that is offered is delivered'
            when demand.demand < markets.least then 'it is less than any seller delivers'
            else 'no further delivery closes a ring at a gain'
        end as reason
    from demand
    left join received using (enterprise, good, currency)
    left join wanted using (enterprise, good, currency)
    left join markets using (good, currency)
    where demand.demand > coalesce(received.value, 0)
    union all by name
    select currency, good, enterprise, value, quantity, sits_out as reason from listings
    where side = 'demand' and sits_out is not null
)

select
    currency,
    coalesce(goods.name, good) as name,
    goods.unit,
    unmet.reason,
    count(distinct unmet.enterprise) as members,
    sum(unmet.value) as value,
    if(count(unmet.quantity) = count(*), sum(unmet.quantity), null) as quantity
from unmet
inner join goods using (good)
group by currency, good, goods.name, goods.unit, unmet.reason
qualify
    row_number() over (
        partition by currency, sum(unmet.value) is null
        order by sum(unmet.value) desc, members desc, good asc, unmet.reason asc
    ) <= getvariable('most')
order by sum(unmet.value) desc nulls last, good asc, unmet.reason asc
