-- What a later night needs in order to know the invoice for a delivery of the open plan. One row
-- per delivery (sale), per invoice that its parties had by then (earlier), and per invoice that the
-- plan has found to be for an earlier plan's delivery (invoiced).
with parties as (
    select unnest([buyer, seller]) as debtor, unnest([seller, buyer]) as creditor from deliveries
)

-- An invoice rounds its tax once, and the plan for each lot.
select
    'sale' as kind,
    deliveries.buyer as debtor,
    deliveries.seller as creditor,
    currency,
    deliveries.value,
    round((deliveries.value - deliveries.tax) * (1 + goods.tax_rate), 8) as invoice_amount
from deliveries
inner join goods using (good)
union all by name
select 'earlier' as kind, debtor, creditor, invoice_id, due_date
from invoices
semi join parties using (debtor, creditor)
union all by name
select 'invoiced' as kind, * exclude (plan_id, is_exact)
from delivery_invoices
where is_exact
