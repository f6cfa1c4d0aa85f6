-- One row per debtor and creditor with rows without ids, the way that a plan shows them: the
-- fingerprints of the lists that those rows are in.
select
    if(open_minor < 0, creditor_no, debtor_no) as debtor_no,
    if(open_minor < 0, debtor_no, creditor_no) as creditor_no,
    list_sort(list(distinct fingerprint)) as fingerprints
from staged_ledger
where has_generated_id and problem is null
group by all
