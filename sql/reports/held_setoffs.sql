-- One row per invoice's part that an earlier plan has settled, and that is still held.
select
    held_by,
    enterprise as debtor,
    counterparty as creditor,
    reference as invoice_id,
    currency,
    amount
from holds
where kind in ('set_off', 'invoiced')
