-- No list shows an invoice as open that is for a plan's delivery, or for the failure of one.
select
    format(
        'invoice {} that {} owes {} {} for {}, so {} {} of it is held; '
        || 'if it is for something else, run `barter release {} --invoice {}`',
        invoice_id,
        debtor,
        creditor,
        if(is_exact, 'is taken to be', 'may be'),
        coalesce('the debt ' || failure_id, 'a delivery that its plan has paid'),
        plain_figure(paid),
        currency,
        paid_by,
        shell_word(concat_ws('/', debtor, creditor, invoice_id))
    ) as cause
from invoiced_deliveries
where is_held
order by cause
