-- Each invoice's open amount and bounds follow from what was reported, held and credited.
select format('invoice {} that {} owes {} does not add up', invoice_id, debtor, creditor) as fault
from invoices
where
    open_amount <> reported - held - credited
    or least(held, credited, min_setoff) < 0
    or max_setoff not between min_setoff and open_amount
    or (sits_out is not null and max_setoff > 0)
    or priority < 0
    or debtor = creditor
