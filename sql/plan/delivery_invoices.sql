-- One row per invoice and earlier plan that has paid for it, since it is for that plan's delivery.
select * exclude (is_held) from invoiced_deliveries
order by debtor, creditor, invoice_id, paid_by, failure_id
