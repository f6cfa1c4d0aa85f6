-- One row per invoice of a tangled pair, with the part that approved plans have already set off.
-- A generated id changes with the amount, so a hold that misses its invoice falls on the pair.
with holds as (
    select
        enterprise_no as debtor_no,
        counterparty_no as creditor_no,
        currency,
        twin_key,
        bool_or(has_generated_id) as has_generated_id,
        sum(amount_minor) as amount_minor,
        sum(if(is_booked_by_enterprise, 0, amount_minor)) as for_debtor_minor,
        sum(if(is_booked_by_counterparty, 0, amount_minor)) as for_creditor_minor
    from staged_holds
    where kind = 'set_off' and not is_credit_note
    group by enterprise_no, counterparty_no, currency, twin_key
),

keyed as (
    select *, twin_key(invoice_key, has_generated_id) as twin_key
    from agreed_invoices
    where reported_minor >= 0
),

-- The report of a party that has booked the plan already reflects it.
claimed as (
    select
        keyed.*,
        coalesce(holds.amount_minor, 0) as promised_minor,
        coalesce(keyed.reported_minor - least(
            keyed.by_debtor_minor - holds.for_debtor_minor,
            keyed.by_creditor_minor - holds.for_creditor_minor,
            keyed.by_other_minor - holds.amount_minor
        ), 0) as claim_minor
    from keyed
    left join holds using (debtor_no, creditor_no, currency, twin_key)
),

direct as (
    select
        *,
        portion(
            max(claim_minor) over twins,
            sum(reported_minor) over (twins order by sits_out nulls first, invoice_key),
            reported_minor
        ) as direct_minor
    from claimed
    window twins as (partition by debtor_no, creditor_no, currency, twin_key)
),

found as (
    select
        debtor_no,
        creditor_no,
        currency,
        twin_key,
        max(claim_minor) - sum(direct_minor) as unmet_minor
    from direct
    group by debtor_no, creditor_no, currency, twin_key
),

strays as (
    select
        holds.debtor_no,
        holds.creditor_no,
        holds.currency,
        bool_or(holds.has_generated_id) as fits_any_invoice,
        sum(coalesce(found.unmet_minor, holds.amount_minor)) as stray_minor
    from holds
    left join found using (debtor_no, creditor_no, currency, twin_key)
    where found.unmet_minor is null or (holds.has_generated_id and found.unmet_minor > 0)
    group by holds.debtor_no, holds.creditor_no, holds.currency
),

exposed as (
    select
        direct.*,
        coalesce(strays.stray_minor, 0) as stray_minor,
        case
            when direct.sits_out is null and (direct.has_generated_id or strays.fits_any_invoice)
                then direct.reported_minor - direct.direct_minor
            else 0
        end as room_minor
    from direct
    left join strays using (debtor_no, creditor_no, currency)
)

select
    debtor_no,
    creditor_no,
    invoice_key,
    invoice_id,
    has_generated_id,
    currency,
    due_date,
    priority_e2,
    sits_out,
    reported_minor,
    direct_minor
    + portion(stray_minor, sum(room_minor) over oldest_first, room_minor) as held_minor,
    -- What was set off counts towards the invoice's bounds.
    min_setoff_minor
    - least(min_setoff_minor, if(has_generated_id, direct_minor, promised_minor))::bigint
        as min_setoff_minor,
    max_setoff_minor
    - least(max_setoff_minor, if(has_generated_id, direct_minor, promised_minor))::bigint
        as max_setoff_minor
from exposed
window oldest_first as (
    partition by debtor_no, creditor_no, currency
    order by has_generated_id desc, due_date asc, invoice_id asc
    rows unbounded preceding
)
