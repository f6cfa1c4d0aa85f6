-- One row per ledger row whose source lists its invoice again with different figures.
-- Key: file_no, line
with hashed as not materialized (
    select *, hash(debtor_no, creditor_no, source_hash, invoice_key) as report_hash
    from staged_ledger
    semi join irregular_pairs using (debtor_no, creditor_no)
    where problem is null
),

-- Counting hashes is quick, and leaves few rows to compare.
repeated as (
    select report_hash from hashed
    group by report_hash
    having count(*) > 1
)

select
    file_no,
    line,
    debtor_no,
    creditor_no,
    open_minor,
    'invoice ' || invoice_id || ' is listed more than once, with different figures' as problem
from hashed
semi join repeated using (report_hash)
qualify
    count(distinct row(
        currency,
        amount_minor,
        open_minor,
        due_date,
        is_disputed,
        coalesce(priority_e2, 100),
        coalesce(min_setoff_minor, 0),
        max_setoff_minor
    )) over (partition by debtor_no, creditor_no, source_hash, invoice_key) > 1
