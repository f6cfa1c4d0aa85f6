-- One row per listed row, with the numbers of its enterprise and its good, and any alias's factor.
-- Key: file_no, line
with items as (
    select * from resolved_names
    where kind = 'good'
)

select
    stock.*,
    keepers.id_no as enterprise_no,
    coalesce(own.id_no, shared.id_no) as good_no,
    if(own.id_no is null, shared.factor, own.factor) as factor,
    coalesce(own.method, shared.method) = 'unknown' as is_uncatalogued
from listed_rows as stock
left join resolved_names as keepers
    on keepers.kind = 'enterprise' and keepers.is_shared and stock.enterprise = keepers.spelling
left join items as shared on shared.is_shared and stock.good = shared.spelling
left join items as own on stock.enterprise = own.written_by and stock.good = own.spelling
