-- One row per invoice or credit note: what is open tonight, and the bounds on setting it off.
-- A credit note is turned round, since its excess is a debt the other way.
-- Key: debtor_no, creditor_no, invoice_id
with objections as (
    select
        debtor_no,
        creditor_no,
        invoice_key,
        bool_and(list_contains(getvariable('excluded_invoices')::varchar[], given)) as is_operators
    from excluded_invoices
    group by debtor_no, creditor_no, invoice_key
),

-- To ignore the credit note would make its debtor pay more. To apply it would ignore the objection.
doubted_pairs as (
    select distinct debtor_no, creditor_no, currency, true as is_doubted
    from agreed_invoices
    semi join objections using (debtor_no, creditor_no, invoice_key)
    where reported_minor < 0
),

reduced as (
    select
        agreed.* replace (
            case
                when objections.is_operators then 'the operator left it out'
                when not objections.is_operators then 'an objection to it stands'
                when doubted_pairs.is_doubted then 'a credit note of its pair is left out'
                when balanced.is_confirmed_by_total then null
                else agreed.sits_out
            end as sits_out
        ),
        agreed.reported_minor < 0 as is_credit_note,
        -- Uncast, these sums would make most amounts of every invoice 128 bits wide, and slow.
        coalesce(held.held_minor::bigint, excesses.held_minor, 0)
        + coalesce(balanced.spilled_minor, 0) as held_minor,
        coalesce(held.promised_minor::bigint, 0) as promised_minor,
        coalesce(balanced.credited_minor, excesses.credited_minor, 0) as credited_minor,
        coalesce(balanced.raised_minor, 0) as raised_minor
    from agreed_invoices as agreed
    left join held_invoices as held using (debtor_no, creditor_no, invoice_key)
    left join balanced_invoices as balanced using (debtor_no, creditor_no, invoice_key)
    left join credit_excesses as excesses using (debtor_no, creditor_no, invoice_key)
    left join objections using (debtor_no, creditor_no, invoice_key)
    left join doubted_pairs using (debtor_no, creditor_no, currency)
),

turned as (
    select
        if(is_credit_note, creditor_no, debtor_no) as debtor_no,
        if(is_credit_note, debtor_no, creditor_no) as creditor_no,
        if(is_credit_note, credit_id(invoice_id), invoice_id) as invoice_id,
        has_generated_id,
        is_credit_note,
        currency,
        due_date,
        priority_e2,
        sits_out,
        face_minor,
        abs(reported_minor) + raised_minor as reported_minor,
        raised_minor,
        held_minor,
        credited_minor,
        abs(reported_minor) + raised_minor - held_minor - credited_minor as open_minor,
        -- What was set off counts towards the invoice's bounds.
        greatest(if(is_credit_note, 0, min_setoff_minor) - promised_minor, 0) as min_setoff_minor,
        max_setoff_minor - least(max_setoff_minor, promised_minor) as max_setoff_minor
    from reduced
),

plain as (
    select
        debtor_no,
        creditor_no,
        invoice_id,
        has_generated_id,
        false as is_credit_note,
        currency,
        due_date,
        priority_e2,
        amount_minor as face_minor,
        open_minor as reported_minor,
        0 as raised_minor,
        0 as held_minor,
        0 as credited_minor,
        open_minor,
        min_setoff_minor,
        max_setoff_minor
    from staged_ledger
    anti join tangled_pairs using (debtor_no, creditor_no)
    where problem is null and reporter <> 'debtor' -- whose row repeats the creditor's
),

together as (
    select * from turned
    union all by name
    select * from plain
),

capped as (
    select
        * replace (if(sits_out is null, least(open_minor, max_setoff_minor), 0) as max_setoff_minor)
    from together
),

bounded as (
    select
        * replace (
            coalesce(priority_e2, 100) as priority_e2,
            least(coalesce(min_setoff_minor, 0), max_setoff_minor) as min_setoff_minor
        )
    from capped
)

-- Values are in the currency of the invoice's market.
select
    bounded.*,
    coalesce(rates.market, currency) as market,
    if(
        rates.rate is null,
        bounded.open_minor,
        value_half_up(bounded.open_minor, rates.own_minor, rates.market_minor)
    ) as open_value_minor,
    if(
        rates.rate is null,
        bounded.max_setoff_minor,
        value_half_up(bounded.max_setoff_minor, rates.own_minor, rates.market_minor)
    ) as max_value_minor,
    if(
        rates.rate is null or bounded.min_setoff_minor = 0,
        bounded.min_setoff_minor,
        least(
            value_up(bounded.min_setoff_minor, rates.own_minor, rates.market_minor), max_value_minor
        )
    ) as min_value_minor
from bounded
left join exchange_rates as rates using (currency)
