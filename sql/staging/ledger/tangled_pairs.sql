-- One row per debtor and creditor whose ledger rows cannot be taken one by one as they stand.
-- Only these pairs go through matching, holds and credit notes, which takes several times as long.
-- A pair that is listed here without need comes out the same.
-- Key: debtor_no, creditor_no
with benched as (
    select enterprise_no from known_enterprises
    where sits_out is not null
)

select debtor_no, creditor_no from staged_ledger
where
    has_generated_id
    or is_disputed
    or least(amount_minor, open_minor) < 0
    or debtor_no in (select benched.enterprise_no from benched)
    or creditor_no in (select benched.enterprise_no from benched)
    or getvariable('due_within_days') is not null
    or len(getvariable('excluded_invoices')::varchar[]) > 0
union
select debtor_no, creditor_no from irregular_pairs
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
select debtor_no, creditor_no from earlier_disputes
union
-- A credit note may be listed as an invoice the other way.
select creditor_no as debtor_no, debtor_no as creditor_no from staged_ledger
where amount_minor < 0
