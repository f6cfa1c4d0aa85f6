-- One row per ledger row without an id and list that it is in: its file, and all that its source
-- sends for that side. A fingerprint ignores the order and format of the rows, how a file spells
-- its owner, and the zeros and punctuation of ids.
-- Key: none
with ledger as not materialized (
    select raw_ledger.*, raw_files.side, hash(raw_ledger.reported_by, raw_files.side) as list_hash
    from raw_ledger
    inner join raw_files using (file_no)
),

unnumbered as (
    select file_no, line, list_hash from ledger
    where invoice_id is null
),

files as (
    select
        list_hash,
        file_no,
        sum(row_digest([
            if(side = 'payables', '', bare_key(match_key(debtor))),
            if(side = 'receivables', '', bare_key(match_key(creditor))),
            bare_key(match_key(invoice_id)),
            amount_minor::varchar,
            coalesce(paid_minor, 0)::varchar,
            due_date::varchar
        ])) as digest
    from ledger
    semi join unnumbered using (list_hash)
    group by list_hash, file_no
),

lists as (
    select
        list_hash,
        file_no,
        list_distinct([
            fingerprint(files.digest),
            fingerprint(sum(files.digest) over (partition by list_hash)),
            nullif(raw_files.sha256, '')
        ]) as fingerprints
    from files
    inner join raw_files using (file_no)
)

-- A credit note is turned round, as in a plan.
select distinct
    if(staged.open_minor < 0, staged.creditor_no, staged.debtor_no) as debtor_no,
    if(staged.open_minor < 0, staged.debtor_no, staged.creditor_no) as creditor_no,
    abs(staged.amount_minor) as face_minor,
    unnest(lists.fingerprints) as fingerprint
from unnumbered
inner join lists using (list_hash, file_no)
inner join staged_ledger as staged using (file_no, line)
where staged.problem is null and staged.has_generated_id
