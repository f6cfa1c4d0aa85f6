-- One row per good that one enterprise offers or wants and does not move in full, with most left
-- first. `counterpart` is all that the other side of that good's market lists.
with listings (side, enterprise, good, currency, listed) as (
    select 'supply', enterprise, good, currency, supply from supply
    union all
    select 'demand', enterprise, good, currency, demand from demand
),

markets as (
    select
        good,
        currency,
        sum(if(side = 'supply', listed, 0)) as offered,
        sum(if(side = 'demand', listed, 0)) as wanted
    from listings
    group by good, currency
),

moves as (
    select
        good,
        currency,
        sum(value) as moved_by_all,
        sum(if(getvariable('enterprise') in (seller, buyer), value, 0)) as moved
    from deliveries
    group by good, currency
)

select
    listings.*,
    if(listings.side = 'supply', markets.wanted, markets.offered) as counterpart,
    coalesce(moves.moved_by_all, 0) as moved_by_all,
    coalesce(moves.moved, 0) as moved
from listings
inner join markets using (good, currency)
left join moves using (good, currency)
where listings.enterprise = getvariable('enterprise') and listings.listed > coalesce(moves.moved, 0)
order by listings.listed - coalesce(moves.moved, 0) desc, good asc
