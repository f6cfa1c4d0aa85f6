-- One row per set-off, delivery end or payment of an earlier plan that is approved but not booked.
select
    holds.held_by,
    holds.kind,
    holds.enterprise,
    holds.counterparty,
    holds.reference,
    holds.currency,
    holds.amount
from raw_holds as holds
order by all
