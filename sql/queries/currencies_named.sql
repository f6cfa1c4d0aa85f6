-- One row per currency that any feed or hold names.
select currency from raw_ledger
union
select currency from raw_inventory
union
select currency from raw_goods
union
select currency from raw_liquidity
union
select currency from raw_promises
except
select null as currency
order by currency
