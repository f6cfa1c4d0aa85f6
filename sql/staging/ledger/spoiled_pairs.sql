-- One row per debtor and creditor with a rejected ledger row, which could have been a credit note.
-- Such a row that names only one party could belong to any pair of that party.
-- Key: debtor_no, creditor_no
with rejected as (
    select debtor_no, creditor_no, coalesce(open_minor, -1) < 0 as may_be_credit
    from staged_ledger
    where problem is not null
),

one_sided as (
    select * from rejected
    where may_be_credit and (debtor_no is null or creditor_no is null)
)

select debtor_no, creditor_no from rejected
union
select debtor_no, creditor_no from contradicted_rows
union
select staged_ledger.debtor_no, staged_ledger.creditor_no
from staged_ledger
semi join one_sided using (debtor_no)
union
select staged_ledger.debtor_no, staged_ledger.creditor_no
from staged_ledger
semi join one_sided using (creditor_no)
