-- One row per debtor and creditor whose ledger rows cannot be taken one by one as they stand.
-- Only these pairs go through matching, holds and credit notes, which keeps clean ledgers fast.
with hashed as (
    select
        debtor_no, creditor_no, hash(debtor_no, creditor_no, match_key(invoice_id)) as invoice_hash
    from staged_ledger
),

repeated as (
    select invoice_hash from hashed
    group by invoice_hash
    having count(*) > 1
),

excluded as (
    select enterprise_no from known_enterprises
    where is_excluded
)

select debtor_no, creditor_no
from staged_ledger
where
    invoice_id is null
    or source_key is not null
    or is_disputed
    or open_minor < 0
    or debtor_no in (select excluded.enterprise_no from excluded)
    or creditor_no in (select excluded.enterprise_no from excluded)
union
select debtor_no, creditor_no from spoiled_pairs
union
select hashed.debtor_no, hashed.creditor_no
from hashed
semi join repeated on hashed.invoice_hash = repeated.invoice_hash
union
select enterprise_no as debtor_no, counterparty_no as creditor_no
from staged_holds
where kind = 'set_off'
union
select staged_ledger.debtor_no, staged_ledger.creditor_no
from staged_ledger
semi join excluded_invoices on match_key(staged_ledger.invoice_id) = excluded_invoices.invoice_key
