-- One row per invoice that one enterprise owes or is owed, with most left uncleared first.
-- `set_off_ahead` went, beyond their minimums, to the invoices before it in the same debt's queue.
with own as (
    select
        invoices.* exclude (open_value, min_value, max_value),
        coalesce(invoices.settlement_currency, invoices.currency) as market,
        coalesce(setoffs.set_off, 0) as set_off,
        mismatches.reason as mismatch
    from invoices
    left join setoffs using (debtor, creditor, invoice_id)
    left join mismatches using (debtor, creditor, invoice_id)
    where debtor = getvariable('enterprise') or creditor = getvariable('enterprise')
)

select
    *,
    sum(set_off - min_setoff) over (
        partition by debtor, creditor, currency, priority
        order by due_date, invoice_id
        rows between unbounded preceding and 1 preceding
    ) as set_off_ahead
from own
order by reported - set_off desc, debtor asc, creditor asc, invoice_id asc
