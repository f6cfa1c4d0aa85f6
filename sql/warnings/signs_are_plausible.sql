-- No ledger file is negative throughout, as one is that shows payables as credit balances.
with negative as (
    select file_no from staged_ledger
    where problem is null
    group by file_no
    having count(*) > 1 and max(amount_minor) < 0
)

select
    raw_files.file || ': every row reads as a credit note, and may become a debt the other way; '
    || 'if these are invoices, export them with the other sign, or set invoices_are' as cause
from raw_files
semi join negative using (file_no)
order by raw_files.file
