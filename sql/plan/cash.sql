-- One row per enterprise and currency with cash moved.
select
    known_enterprises.enterprise,
    movements.currency,
    greatest(movements.given_minor, 0) * money.minor_unit as paid_in,
    greatest(-movements.given_minor, 0) * money.minor_unit as paid_out
from movements
inner join known_enterprises using (enterprise_no)
inner join traded_currencies as money using (currency)
where movements.purpose = 'cash'
order by movements.enterprise_no, movements.currency
