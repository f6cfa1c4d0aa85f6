-- One row per set-off of an earlier plan that is still held.
select
    held_by,
    enterprise as debtor,
    counterparty as creditor,
    reference as invoice_id,
    currency,
    amount
from holds
where kind = 'set_off'
