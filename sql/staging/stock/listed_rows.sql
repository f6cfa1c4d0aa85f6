-- One row per row of the inventory, the offers or the wants.
-- Key: file_no, line
select 'inventory' as feed, * exclude (given) from raw_inventory
union all by name
select 'offers' as feed, * exclude (given, price), price as unit_price from raw_offers
union all by name
select 'wants' as feed, * exclude (given, price), price as unit_price from raw_wants
