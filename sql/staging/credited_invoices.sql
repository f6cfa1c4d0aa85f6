-- One row per invoice or credit note of a tangled pair, after credit notes have reduced the pair's
-- invoices, oldest first. A credit note is turned round: its excess is a debt the other way.
with negative as (
    select * from agreed_invoices
    where reported_minor < 0
),

-- The other party may have booked a credit note as an invoice the other way. It counts once.
mirrored as (
    select negative.debtor_no, negative.creditor_no, negative.invoice_key, true as is_mirrored
    from negative
    semi join staged_ledger as mirror
        on
            negative.debtor_no = mirror.creditor_no
            and negative.creditor_no = mirror.debtor_no
            and negative.invoice_key = match_key(mirror.invoice_id)
            and negative.reported_minor = -mirror.open_minor
),

credit_notes as (
    select
        negative.*,
        if(
            negative.sits_out is null and mirrored.is_mirrored is null,
            negative.agreed_credit_minor,
            0
        ) as room_minor
    from negative
    left join mirrored using (debtor_no, creditor_no, invoice_key)
),

-- An invoice that sits out is not reduced, but only what exceeds it too is owed back.
pairs as (
    select
        debtor_no,
        creditor_no,
        currency,
        sum(greatest(highest_minor, 0)) as invoiced_minor,
        sum(if(sits_out is null, greatest(-reported_minor, 0), 0)) as credit_minor
    from agreed_invoices
    group by debtor_no, creditor_no, currency
    having min(reported_minor) < 0
),

-- Which credit note carries the excess changes from night to night, so its holds are pooled.
excess_holds as (
    select
        counterparty_no as debtor_no,
        enterprise_no as creditor_no,
        currency,
        sum(amount_minor) as held_minor
    from staged_holds
    where kind = 'set_off' and is_credit_note
    group by counterparty_no, enterprise_no, currency
),

reducible as (
    select *, if(sits_out is null, reported_minor - held_minor, 0) as room_minor
    from held_invoices
),

reduced as (
    select
        reducible.* exclude (room_minor),
        false as is_credit_note,
        portion(
            coalesce(pairs.credit_minor, 0),
            sum(reducible.room_minor) over oldest_first,
            reducible.room_minor
        ) as credited_minor
    from reducible
    left join pairs using (debtor_no, creditor_no, currency)
    window oldest_first as (
        partition by reducible.debtor_no, reducible.creditor_no, reducible.currency
        order by reducible.due_date, reducible.invoice_id
        rows unbounded preceding
    )
),

queued as (
    select
        *,
        sum(room_minor) over (
            partition by debtor_no, creditor_no, currency
            order by due_date, invoice_id
            rows unbounded preceding
        ) as running_minor
    from credit_notes
),

-- Measured against the invoices before their holds, so that a hold never creates a debt.
absorbed as (
    select
        queued.*,
        portion(coalesce(pairs.invoiced_minor, 0), queued.running_minor, queued.room_minor)
            as absorbed_minor,
        portion(
            coalesce(pairs.invoiced_minor, 0) + coalesce(excess_holds.held_minor, 0),
            queued.running_minor,
            queued.room_minor
        ) as spent_minor
    from queued
    left join pairs using (debtor_no, creditor_no, currency)
    left join excess_holds using (debtor_no, creditor_no, currency)
),

turned as (
    select
        creditor_no as debtor_no,
        debtor_no as creditor_no,
        credit_id(invoice_key) as invoice_key,
        credit_id(invoice_id) as invoice_id,
        has_generated_id,
        true as is_credit_note,
        currency,
        due_date,
        priority_e2,
        max_setoff_minor,
        sits_out,
        -reported_minor as reported_minor,
        spent_minor - absorbed_minor as held_minor,
        if(sits_out is null, -reported_minor - room_minor + absorbed_minor, 0) as credited_minor
    from absorbed
),

together as (
    select * from reduced
    union all by name
    select * from turned
),

objections as (
    select distinct
        together.debtor_no, together.creditor_no, together.invoice_key, true as is_objected
    from together
    inner join excluded_invoices as excluded
        on
            together.invoice_key = excluded.invoice_key
            and together.debtor_no = coalesce(excluded.debtor_no, together.debtor_no)
            and together.creditor_no = coalesce(excluded.creditor_no, together.creditor_no)
)

select
    together.* exclude (invoice_key) replace (
        if(objections.is_objected, 'the operator left it out', together.sits_out) as sits_out
    )
from together
left join objections using (debtor_no, creditor_no, invoice_key)
