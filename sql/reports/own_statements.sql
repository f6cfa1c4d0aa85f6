-- One row per chosen enterprise and currency: its statement, and all that it gives and gets.
select *, payables_before - payables_after + goods_received + cash_paid_out as settled
from statements
where enterprise in (select unnest(getvariable('enterprises')::varchar[]))
order by enterprise, currency
