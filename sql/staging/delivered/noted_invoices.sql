-- One row per claim and invoice of tonight's about which something is on record: it was there
-- before the delivery (earlier), a binding plan found it to be the delivery's (invoiced), or the
-- operator said that it is not (released).
-- Key: claim_no, kind, debt_no, number_key
with notes as (
    select coalesce(paid_by, held_by) as paid_by, * exclude (paid_by) from raw_sales
    where kind <> 'sale'
    union all by name
    select 'released' as kind, plan_id as paid_by, debtor, creditor, invoice_id from raw_releases
    where raw_releases.kind = 'invoice'
),

placed as materialized (
    select
        row_number() over () as note_no,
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
    select
        placed.*,
        is_generated_id(placed.number) as has_generated_id,
        twin_key(match_key(placed.number), has_generated_id) as number_key,
        in_minor(placed.invoice_amount, own.decimals) as face_minor,
        in_minor(placed.paid, own.decimals) as paid_minor
    from placed
    left join raw_currencies as own using (currency)
),

sought as (
    select *, unnest(identity_keys(number_key, currency, face_minor, due_date)) as identity_key
    from keyed
),

debts as (
    select * from promised_debts
    semi join placed using (debtor_no, creditor_no)
),

-- The parties may write its number differently, and either's may be the one on record.
numbers as materialized (
    select *, debt_key as number_key from debts
    union all
    select debts.*, twin_key(others.number_key, is_generated_id(others.number_key)) as number_key
    from debts
    inner join other_numbers as others
        on
            debts.debtor_no = others.debtor_no
            and debts.creditor_no = others.creditor_no
            and debts.debt_key = others.invoice_key
),

offered as materialized (
    select
        *,
        if(has_generated_id, null, number_key) as own_number,
        unnest(identity_keys(number_key, currency, face_minor, due_date)) as identity_key
    from numbers
),

alike as materialized (
    select
        sought.note_no,
        offered.debt_no,
        identity_key,
        offered.due_date,
        offered.own_number,
        if(sought.has_generated_id, null, sought.number_key) as noted_number
    from sought
    inner join offered using (debtor_no, creditor_no, identity_key)
    where coalesce(abs(sought.due_date - offered.due_date) <= 90, true)
),

found as (
    select note_no, debt_no from alike
    where is_by_number(identity_key) or numbers_agree(noted_number, own_number, due_date)
)

-- A note that finds no invoice stays, since it has still used up its part of the delivery.
select distinct
    keyed.claim_no,
    keyed.kind,
    found.debt_no,
    keyed.number_key,
    keyed.face_minor,
    keyed.paid_minor,
    in_minor(keyed.value, claimed.decimals) as value_minor
from keyed
left join found using (note_no)
inner join raw_currencies as claimed on keyed.claim_currency = claimed.currency
