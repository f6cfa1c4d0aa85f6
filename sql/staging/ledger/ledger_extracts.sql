-- One row per sender's list that has rows without ids: a fingerprint of what it says. It ignores
-- the order and format of the rows, and the zeros and punctuation of ids.
with ledger as (
    select raw_ledger.*, raw_files.side
    from raw_ledger
    inner join raw_files using (file_no)
),

unnumbered as (
    select distinct reported_by, side from ledger
    where invoice_id is null
)

select
    ledger.reported_by,
    ledger.side,
    fingerprint([
        bare_key(match_key(ledger.debtor)),
        bare_key(match_key(ledger.creditor)),
        bare_key(match_key(ledger.invoice_id)),
        ledger.amount_minor::varchar,
        coalesce(ledger.paid_minor, 0)::varchar,
        ledger.due_date::varchar
    ]) as fingerprint
from ledger
semi join unnumbered
    on
        ledger.reported_by is not distinct from unnumbered.reported_by
        and ledger.side is not distinct from unnumbered.side
group by ledger.reported_by, ledger.side
