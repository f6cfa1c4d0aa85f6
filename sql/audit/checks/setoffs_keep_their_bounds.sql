-- Every set-off belongs to an open invoice and lies between its bounds.
select
    format('invoice {} that {} owes {} ', invoice_id, debtor, creditor)
    || case
        when max_setoff is null then 'is set off, but is not among the invoices'
        when not is_copied_truly then 'has other figures in setoffs than in invoices'
        else format('is set off by {}, outside {} to {}', set_off, min_setoff, max_setoff)
    end as fault
from touched_invoices
where max_setoff is null or not is_copied_truly or set_off not between min_setoff and max_setoff
