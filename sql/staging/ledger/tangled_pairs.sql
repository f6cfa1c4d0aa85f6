-- One row per debtor and creditor whose ledger rows cannot be taken one by one as they stand.
-- Only these pairs go through matching, holds and credit notes, which stages a plain ledger in
-- half the time. A pair that is listed here without need comes out the same.
with special as (
    select enterprise_no from known_enterprises
    where is_sender or sits_out is not null
),

marked as not materialized (
    select
        *,
        has_generated_id
        or source_hash <> hash(null::varchar)
        or is_disputed
        or least(amount_minor, open_minor) < 0
        or debtor_no in (select special.enterprise_no from special)
        or creditor_no in (select special.enterprise_no from special)
        or coalesce(getvariable('confirmed_by') <> 'anyone', false)
        or getvariable('due_within_days') is not null
        or len(getvariable('excluded_invoices')::varchar[]) > 0 as is_tangled,
        hash(debtor_no, creditor_no, invoice_key) as invoice_hash
    from staged_ledger
),

repeated as (
    select invoice_hash from marked
    where not is_tangled
    group by invoice_hash
    having count(*) > 1
)

select debtor_no, creditor_no from marked
where is_tangled or invoice_hash in (select repeated.invoice_hash from repeated)
union
select debtor_no, creditor_no from spoiled_pairs
union
select debtor_no, creditor_no from promised_pairs
union
select
    unnest([enterprise_no, counterparty_no]) as debtor_no,
    unnest([counterparty_no, enterprise_no]) as creditor_no
from numbered_objections
where kind = 'invoice' and enterprise_no + counterparty_no is not null
union
-- A credit note may be listed as an invoice the other way.
select creditor_no as debtor_no, debtor_no as creditor_no from staged_ledger
where amount_minor < 0
