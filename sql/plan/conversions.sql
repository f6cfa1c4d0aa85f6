-- One row per listing or cash limit in a market of several currencies: what is free and held of it
-- in its own currency, and the value of what is free.
with together as (
    select *, if(side > 0, 'supply', 'demand') as kind from converted_stock
    union all by name
    select *, 'cash' as kind from cash_offers
    where market in (select exchange_rates.market from exchange_rates)
)

select
    together.kind,
    known_enterprises.enterprise,
    known_goods.good,
    together.currency,
    together.free_minor * money.minor_unit as amount,
    together.held_minor * money.minor_unit as held,
    together.unit_price,
    together.market as settlement_currency,
    together.free_value_minor * markets.minor_unit as value,
    together.market_price as settlement_price
from together
inner join known_enterprises using (enterprise_no)
left join known_goods using (good_no)
inner join traded_currencies as money on together.currency = money.currency
inner join traded_currencies as markets on together.market = markets.currency
order by together.kind, enterprise_no, good_no, together.currency
