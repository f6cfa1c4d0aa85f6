-- One row per currency and reason for which invoices sit out.
select currency, sits_out, count(*) as invoices, sum(open_amount) as debt
from invoices
where sits_out is not null and not is_credit_note and open_amount > 0
group by currency, sits_out
