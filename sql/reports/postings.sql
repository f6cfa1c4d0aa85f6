-- One row per posting of the chosen enterprises. The line that balances an entry comes last.
select *, getvariable('plan_state') as plan_state
from journal
where enterprise in (select unnest(getvariable('enterprises')::varchar[]))
order by enterprise, length(entry_id), entry_id, purpose = 'clearing', counterparty, reference
