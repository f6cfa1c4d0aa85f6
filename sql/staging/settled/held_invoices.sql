-- One row per invoice that is held: the part that binding plans have already set off. A row without
-- an id changes with its amount, so a claim that its own invoice cannot meet falls on the pair.
with claims as (
    select * from setoff_claims
    where not is_credit_note
),

strays as (
    select
        debtor_no,
        creditor_no,
        currency,
        bool_or(fits_any_invoice) as fits_any_invoice,
        sum(claim_minor - open_minor) as stray_minor
    from claims
    where claim_minor > open_minor and (debt_no is null or fits_any_invoice)
    group by debtor_no, creditor_no, currency
),

invoices as (
    select *, twin_key(invoice_key, has_generated_id) as debt_key
    from agreed_invoices
    semi join claims using (debtor_no, creditor_no)
    where reported_minor >= 0
),

direct as (
    select
        invoices.*,
        coalesce(claims.promised_minor, 0) as promised_minor,
        portion(
            coalesce(claims.claim_minor, 0),
            sum(invoices.reported_minor) over (
                partition by debtor_no, creditor_no, debt_key
                order by invoices.sits_out asc nulls first, invoices.invoice_key asc
            ),
            invoices.reported_minor
        ) as direct_minor
    from invoices
    left join claims using (debtor_no, creditor_no, currency, debt_key)
),

exposed as (
    select
        direct.*,
        strays.stray_minor,
        direct.reported_minor - direct.direct_minor as room_minor
    from direct
    inner join strays using (debtor_no, creditor_no, currency)
    where direct.sits_out is null and (direct.has_generated_id or strays.fits_any_invoice)
),

spilled as (
    select
        debtor_no,
        creditor_no,
        invoice_key,
        portion(stray_minor, sum(room_minor) over oldest_first, room_minor) as spilled_minor
    from exposed
    window oldest_first as (
        partition by debtor_no, creditor_no, currency
        order by has_generated_id desc, due_date asc, invoice_id asc
        rows unbounded preceding
    )
)

select
    debtor_no,
    creditor_no,
    invoice_key,
    direct.direct_minor + coalesce(spilled.spilled_minor, 0) as held_minor,
    if(direct.has_generated_id, direct.direct_minor, direct.promised_minor)::bigint
        as promised_minor
from direct
left join spilled using (debtor_no, creditor_no, invoice_key)
where held_minor > 0 or direct.promised_minor > 0
