-- One row per invoice of the old plan. If it only shrinks, what it set off is now the most.
with objected as (
    select distinct
        enterprise as debtor,
        counterparty as creditor,
        reference as invoice_id,
        'an objection to it stands' as reason
    from raw_objections
    where kind = 'invoice'
),

-- A credit note is turned round, so the invoices that it reduces run the other way.
doubted as (
    select distinct
        unnest([debtor, creditor]) as debtor,
        unnest([creditor, debtor]) as creditor,
        unnest([true, false]) as is_credit_note,
        currency,
        'a credit note of its pair is left out' as reason
    from old_invoices
    semi join objected using (debtor, creditor, invoice_id)
    where old_invoices.is_credit_note
),

judged as (
    select
        listed.* replace (
            coalesce(
                objected.reason,
                doubted.reason,
                listed.sits_out,
                debtors.sits_out,
                creditors.sits_out
            ) as sits_out,
            -- Before format 3, a plan says these only of the invoices that it sets off.
            coalesce(listed.has_generated_id, agreed.has_generated_id, false) as has_generated_id,
            coalesce(listed.invoice_amount, agreed.invoice_amount, listed.reported)
                as invoice_amount
        ),
        debtors.enterprise_no as debtor_no,
        creditors.enterprise_no as creditor_no,
        money.decimals,
        if(getvariable('is_amendment'), coalesce(agreed.set_off, 0), listed.max_setoff)
            as agreed_amount,
        markets.currency as market,
        markets.decimals as market_decimals,
        coalesce(if(getvariable('is_amendment'), agreed.value, listed.max_value), agreed_amount)
            as agreed_value
    from old_invoices as listed
    left join doubted using (debtor, creditor, currency, is_credit_note)
    left join old_setoffs as agreed using (debtor, creditor, invoice_id)
    left join objected using (debtor, creditor, invoice_id)
    inner join known_enterprises as debtors on listed.debtor = debtors.enterprise
    inner join known_enterprises as creditors on listed.creditor = creditors.enterprise
    inner join raw_currencies as money on listed.currency = money.currency
    inner join raw_currencies as markets
        on coalesce(listed.settlement_currency, listed.currency) = markets.currency
)

select
    debtor_no,
    creditor_no,
    invoice_id,
    has_generated_id,
    is_credit_note,
    currency,
    due_date,
    (priority * 100)::bigint as priority_e2,
    sits_out,
    in_minor(invoice_amount, decimals) as face_minor,
    in_minor(reported, decimals) as reported_minor,
    in_minor(held, decimals) as held_minor,
    in_minor(credited, decimals) as credited_minor,
    in_minor(open_amount, decimals) as open_minor,
    if(sits_out is null, in_minor(least(min_setoff, agreed_amount), decimals), 0)
        as min_setoff_minor,
    if(sits_out is null, in_minor(agreed_amount, decimals), 0) as max_setoff_minor,
    market,
    in_minor(coalesce(open_value, open_amount), market_decimals) as open_value_minor,
    if(sits_out is null, in_minor(agreed_value, market_decimals), 0) as max_value_minor,
    least(in_minor(coalesce(min_value, min_setoff), market_decimals), max_value_minor)
        as min_value_minor
from judged
