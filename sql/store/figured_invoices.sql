-- One row per invoice of the open plan that has no number: the key by which it is known.
select
    debtor,
    creditor,
    invoice_id,
    figures_key(
        invoices.currency,
        in_minor(coalesce(setoffs.invoice_amount, invoices.reported), currencies.decimals),
        invoices.due_date
    ) as figures
from invoices
inner join currencies using (currency)
left join setoffs using (debtor, creditor, invoice_id)
where is_generated_id(without_credit(invoice_id))
