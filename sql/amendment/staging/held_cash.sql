-- No rows: the old plan's budget is already less what was held.
select currency, currency as settlement_currency, minor_unit as value, 0 as amount_minor
from old_currencies
where false
