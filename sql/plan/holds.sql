-- One row per set-off, delivery end or payment of an earlier plan that is approved, but is not
-- booked or not shown in the extracts.
select held_by, kind, enterprise, counterparty, reference, currency, amount
from staged_holds
order by all
