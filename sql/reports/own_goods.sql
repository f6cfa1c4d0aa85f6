-- One row per good that one enterprise offers or wants and does not move in full, with most left
-- first. `counterpart` is all that the other side of that good's market lists. One that sits out
-- has a row too.
with solved (side, enterprise, good, currency, listed) as (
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
    from solved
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
),

left_over as (
    select
        solved.*,
        if(solved.side = 'supply', markets.wanted, markets.offered) as counterpart,
        coalesce(moves.moved_by_all, 0) as moved_by_all,
        coalesce(moves.moved, 0) as moved
    from solved
    inner join markets using (good, currency)
    left join moves using (good, currency)
    where solved.enterprise = getvariable('enterprise') and solved.listed > coalesce(moves.moved, 0)
    union all by name
    select side, enterprise, good, currency, sits_out, coalesce(value, 0) as listed, 0 as moved
    from listings
    where enterprise = getvariable('enterprise') and sits_out is not null
)

select * from left_over
order by listed - moved desc, good asc, sits_out asc
