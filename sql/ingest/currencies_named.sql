-- One row per currency that a member, a hold or the settlement uses.
select currency from raw_ledger
union
select currency from raw_inventory
union
select currency from raw_offers
union
select currency from raw_wants
union
select currency from raw_goods
union
select currency from raw_liquidity
union
select currency from raw_promises
union
select currency from raw_sales
where is_awaited or kind = 'invoiced'
union
select currency from raw_failures
union
select currency from raw_enterprises
where names_currency
union
select getvariable('settlement_currency')::varchar as currency
except
select null as currency
order by currency
