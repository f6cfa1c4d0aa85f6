-- One row per earlier plan and currency, for the latest few: what it has promised and is
-- still held.
select
    held_by,
    currency,
    sum(if(kind in ('set_off', 'invoiced'), amount, 0)) as debt,
    sum(if(kind = 'supply', amount, 0)) as goods,
    sum(if(kind = 'cash', amount, 0)) as cash,
    count(*) over () as holds
from holds
group by held_by, currency
order by held_by desc, currency asc
limit getvariable('most')
