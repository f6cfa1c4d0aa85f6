-- One row per set-off of an earlier plan that is approved but not booked.
select
    held_by,
    enterprise as debtor,
    counterparty as creditor,
    reference as invoice_id,
    currency,
    amount
from holds
where kind = 'set_off'
