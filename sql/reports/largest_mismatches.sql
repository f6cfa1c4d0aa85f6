-- One row per invoice whose reports disagree, for the largest few, with the count of all.
select *, count(*) over () as mismatches
from mismatches
order by
    greatest(abs(by_debtor), abs(by_creditor), abs(by_other)) desc,
    debtor asc, creditor asc, invoice_id asc
limit getvariable('most')
