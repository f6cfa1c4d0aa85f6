-- One row per debtor and creditor with reports that must be compared. In any other pair, each
-- invoice is listed alike by both parties, or once where nobody's word for it is needed.
-- Key: debtor_no, creditor_no
with reports as not materialized (
    select
        debtor_no,
        creditor_no,
        hash(debtor_no, creditor_no, invoice_key) as invoice_hash,
        case
            when reporter = 'debtor' then 1
            when reporter = 'creditor' then 2
            when
                source_hash <> hash(null::varchar)
                or coalesce(getvariable('confirmed_by') <> 'anyone', false)
                or debtor_no in (select known_senders.enterprise_no from known_senders)
                or creditor_no in (select known_senders.enterprise_no from known_senders)
                then 4
            else 0
        end as source_bit,
        open_minor,
        if(reporter = 'other', 0, hash(
            debtor_no, creditor_no, invoice_key, currency, amount_minor, due_date, priority_e2,
            min_setoff_minor, max_setoff_minor
        )) as figures_hash
    from staged_ledger
    where problem is null
),

-- Grouping hashes is quick, and leaves few rows to compare.
irregular as (
    select invoice_hash from reports
    group by invoice_hash
    having
        not (count(*) = 1 and bit_or(source_bit) = 0)
        and not (
            count(*) = 2 and bit_or(source_bit) = 3
            -- Two equal numbers cancel out.
            and bit_xor(open_minor) = 0 and bit_xor(figures_hash) = 0
        )
)

select distinct debtor_no, creditor_no
from reports
semi join irregular using (invoice_hash)
