-- One row per claim and invoice of tonight's about which something is on record: it was there
-- before the delivery (earlier), a binding plan found it to be the delivery's (invoiced), or the
-- operator said that it is not (released).
with notes as (
    select coalesce(paid_by, held_by) as paid_by, * exclude (paid_by) from raw_sales
    where kind <> 'sale'
    union all by name
    select 'released' as kind, plan_id as paid_by, debtor, creditor, invoice_id from raw_releases
),

placed as materialized (
    select
        claims.claim_no,
        claims.currency as claim_currency,
        notes.*,
        pairs.debtor_no,
        pairs.creditor_no,
        without_credit(notes.invoice_id) as number
    from notes
    inner join promised_pairs as pairs
        on notes.debtor = pairs.enterprise and notes.creditor = pairs.counterparty
    inner join delivery_claims as claims
        on
            notes.paid_by = claims.paid_by
            and pairs.debtor_no = claims.debtor_no
            and pairs.creditor_no = claims.creditor_no
    where notes.kind <> 'invoiced' or notes.failure_id is not distinct from claims.failure_id
),

keyed as materialized (
    select *, twin_key(match_key(number), is_generated_id(number)) as number_key from placed
),

sought as (
    select *, unnest(number_keys(number_key)) as identity_key from keyed
),

offered as (
    select debt_no, debtor_no, creditor_no, due_date, unnest(number_keys(debt_key)) as identity_key
    from promised_debts
    semi join placed using (debtor_no, creditor_no)
),

-- A note that finds no invoice stays, since it has still used up its part of the delivery.
found as (
    select sought.*, offered.debt_no
    from sought
    left join offered
        on
            sought.debtor_no = offered.debtor_no
            and sought.creditor_no = offered.creditor_no
            and sought.identity_key = offered.identity_key
            and coalesce(abs(sought.due_date - offered.due_date) <= 90, true)
)

select distinct
    found.claim_no,
    found.kind,
    found.debt_no,
    found.number_key,
    in_minor(found.invoice_amount, own.decimals) as face_minor,
    in_minor(found.paid, own.decimals) as paid_minor,
    in_minor(found.value, claimed.decimals) as value_minor
from found
left join raw_currencies as own on found.currency = own.currency
inner join raw_currencies as claimed on found.claim_currency = claimed.currency
