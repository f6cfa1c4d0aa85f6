-- One row per debt that the plan sets off: by how much.
select debtor, creditor, currency, priority, sum(set_off) as set_off
from valued_setoffs
group by debtor, creditor, currency, priority
