-- One row per debtor, creditor and currency with a credit note: all that is invoiced and credited.
-- An invoice that sits out is not reduced, but only what exceeds it too is owed back.
with credited as (
    select distinct debtor_no, creditor_no, currency from agreed_invoices
    where reported_minor < 0
)

select
    debtor_no,
    creditor_no,
    currency,
    sum(greatest(highest_minor, 0)) as invoiced_minor,
    sum(if(sits_out is null, greatest(-reported_minor, 0), 0)) as credit_minor
from agreed_invoices
semi join credited using (debtor_no, creditor_no, currency)
group by debtor_no, creditor_no, currency
