-- One row per currency of the model: all its open debt, in minor units.
select currency, sum(open_minor)::bigint as open_minor
from debt
group by currency
