-- One row per enterprise that lists stock: a fingerprint of its rows. It ignores their order and
-- format, and the zeros and punctuation of item codes.
select
    staged_inventory.enterprise_no,
    fingerprint([
        bare_key(match_key(stock.good)),
        (coalesce(stock.supply_minor, 0) - coalesce(stock.demand_minor, 0))::varchar,
        coalesce(stock.on_hand, 0)::varchar,
        coalesce(stock.reserved, 0)::varchar,
        coalesce(stock.target, 0)::varchar
    ]) as fingerprint
from raw_inventory as stock
inner join staged_inventory using (file_no, line)
where staged_inventory.enterprise_no is not null
group by staged_inventory.enterprise_no
