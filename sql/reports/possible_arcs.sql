-- One row per arc along which value could pass at all, from who would give to who would get.
-- Goods pass through a depot in each place, and cash and credit through pools, numbered after the
-- traders.
with listings as (
    select 'supply' as side, currency, supply.good, traders.place, traders.node
    from supply
    inner join traders using (currency, enterprise)
    where supply.supply > 0
    union all
    select 'demand' as side, currency, demand.good, traders.place, traders.node
    from demand
    inner join traders using (currency, enterprise)
    where demand.demand > 0
),

stops as (
    select distinct side, currency, good, place from listings
    where
        place is not null
        and (
            getvariable('transport') <> 'distance'
            or good in (select transport.good from transport)
        )
    union all by name
    select unnest(['cash', 'credit']) as side, currency from currencies
),

depots as materialized (
    select *, ((select count(*) from traders) + row_number() over ())::integer as depot
    from stops
),

ways as materialized (
    select depots.depot, depots.currency, depots.good, transport.destination as place
    from depots
    inner join transport on depots.place = transport.origin and depots.good = transport.good
    where depots.side = 'supply'
    union all
    select depots.depot, depots.currency, depots.good, transport.destination as place
    from depots
    inner join transport on depots.place = transport.origin
    where depots.side = 'supply' and transport.good is null
    union all
    select depot, currency, good, place from depots
    where side = 'supply'
)

select creditors.node as tail, debtors.node as head
from debt
inner join traders as creditors
    on debt.currency = creditors.currency and debt.creditor = creditors.enterprise
inner join traders as debtors
    on debt.currency = debtors.currency and debt.debtor = debtors.enterprise
where debt.max_setoff > 0
union all
select
    if(side = 'supply', listings.node, depots.depot) as tail,
    if(side = 'supply', depots.depot, listings.node) as head
from listings
inner join depots using (side, currency, good, place)
union all
select ways.depot as tail, depots.depot as head
from ways
inner join depots using (currency, good, place)
where depots.side = 'demand'
union all
select traders.node as tail, depots.depot as head
from traders
inner join depots using (currency)
where
    (depots.side = 'cash' and traders.cash_limit > 0)
    or (depots.side = 'credit' and traders.can_draw > 0)
union all
select depots.depot as tail, traders.node as head
from traders
inner join depots using (currency)
where depots.side = 'cash' or (depots.side = 'credit' and traders.can_gain > 0)
