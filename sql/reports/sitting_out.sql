-- One row per currency and reason for which invoices sit out.
select currency, sits_out as reason, count(*) as invoices, sum(open_amount) as open_amount
from invoices
where sits_out is not null
group by currency, sits_out
order by count(*) desc, sits_out asc
