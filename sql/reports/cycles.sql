-- One row per step of an elementary cycle: who gives what to whom. A set-off is given by the
-- creditor, and cash and credit each go through a pool.
select
    getvariable('plan_id') as plan_id,
    currency::varchar as currency,
    cycle,
    step,
    kind::varchar as kind,
    giver::varchar as giver,
    taker::varchar as taker,
    reference::varchar as reference,
    amount_minor * minor_unit as amount
from peeled
