-- One row per debtor, creditor and currency whose invoices do not simply add up: by how much they
-- must fall to come to the pair's balance, and how much is owed back. Each document counts at its
-- lowest figure, so that no party's own total is passed. Totals that agree count instead.
-- Key: debtor_no, creditor_no, currency
with claims as (
    select
        debtor_no,
        creditor_no,
        currency,
        sum(stray_minor) as stray_minor,
        sum(debtors_minor) as debtors_minor,
        sum(creditors_minor) as creditors_minor
    from setoff_claims
    semi join uneven_invoices using (debtor_no, creditor_no, currency)
    where not is_credit_note
    group by debtor_no, creditor_no, currency
),

-- A credit note that a plan has refunded is used up, though a list still has all of it. The note is
-- turned round there, so its debtor is the pair's creditor.
refunds as (
    select
        notes.creditor_no as debtor_no,
        notes.debtor_no as creditor_no,
        notes.currency,
        unshown.reporter,
        sum(if(unshown.is_untouched, unshown.amount_minor, 0)) as amount_minor
    from unshown_setoffs as unshown
    inner join promised_debts as notes using (debt_no)
    where notes.is_credit_note
    group by all
),

refunded as (
    select
        debtor_no,
        creditor_no,
        currency,
        min(amount_minor) as least_minor,
        max(if(reporter = 'debtor', 0, amount_minor)) as debtors_minor,
        max(if(reporter = 'creditor', 0, amount_minor)) as creditors_minor
    from refunds
    group by debtor_no, creditor_no, currency
),

documents as (
    select
        *,
        not is_credit_note and by_other_minor is null and lacks_creditor as is_only_debtors,
        not is_credit_note and by_other_minor is null and lacks_debtor as is_only_creditors
    from uneven_invoices
),

summed as (
    select
        debtor_no,
        creditor_no,
        currency,
        sum(debtors_own_minor) as debtors_minor,
        sum(creditors_own_minor) as creditors_minor,
        sum(if(is_only_debtors, room_minor, 0)) as only_debtors_minor,
        sum(if(is_only_creditors, room_minor, 0)) as only_creditors_minor,
        sum(if(takes_part, room_minor, 0)) as room_minor,
        sum(if(awaits_only_debtor, room_minor, 0)) as awaiting_minor,
        sum(if(
            takes_part or is_credit_note or is_only_debtors or is_only_creditors, 0, most_minor
        )) as benched_minor,
        sum(greatest(-reported_minor, 0)) as credit_minor,
        sum(if(sits_out is null, agreed_credit_minor, 0) - greatest(highest_minor, 0))
            as excess_minor,
        sum(if(is_credit_note and sits_out is not null, -reported_minor, 0)) as benched_credit_minor
    from documents
    group by debtor_no, creditor_no, currency
),

-- What only the other party lists the other way may be a credit note that only one party lists.
mirrored as (
    select
        notes.debtor_no,
        notes.creditor_no,
        notes.currency,
        max(greatest(back.highest_minor, -notes.reported_minor)) as highest_minor
    from uneven_invoices as notes
    inner join agreed_invoices as back
        on
            notes.debtor_no = back.creditor_no
            and notes.creditor_no = back.debtor_no
            and notes.currency = back.currency
            and (notes.by_debtor_minor is null) = (back.by_debtor_minor is null)
            and (notes.by_creditor_minor is null) = (back.by_creditor_minor is null)
    where
        notes.is_credit_note
        and (notes.by_debtor_minor is null) <> (notes.by_creditor_minor is null)
        and back.highest_minor > 0
        and (
            notes.has_generated_id or back.has_generated_id
            or bare_key(notes.invoice_key) = bare_key(back.invoice_key)
        )
    group by notes.debtor_no, notes.creditor_no, notes.currency, back.invoice_key
),

doubtful as (
    select debtor_no, creditor_no, currency, sum(highest_minor) as mirrored_minor
    from mirrored
    group by debtor_no, creditor_no, currency
),

totals as (
    select
        summed.* replace (summed.credit_minor - coalesce(refunded.least_minor, 0) as credit_minor),
        coalesce(claims.stray_minor, 0) as stray_minor,
        coalesce(doubtful.mirrored_minor, 0) as mirrored_minor,
        summed.debtors_minor - coalesce(claims.debtors_minor, 0)
        + coalesce(refunded.debtors_minor, 0) as debtors_left_minor,
        summed.creditors_minor - coalesce(claims.creditors_minor, 0)
        + coalesce(refunded.creditors_minor, 0) as creditors_left_minor,
        -- An invoice that only one party lists is either new or paid, or else closed by a credit.
        debtors_left_minor - summed.only_debtors_minor
        = creditors_left_minor - summed.only_creditors_minor as agree_on_the_rest,
        not agree_on_the_rest and debtors_left_minor = creditors_left_minor as confirms_invoices,
        creditors_left_minor - summed.only_creditors_minor - summed.benched_minor as joint_minor
    from summed
    left join claims using (debtor_no, creditor_no, currency)
    left join refunded using (debtor_no, creditor_no, currency)
    left join doubtful using (debtor_no, creditor_no, currency)
)

select
    debtor_no,
    creditor_no,
    currency,
    stray_minor,
    confirms_invoices,
    least(
        stray_minor + credit_minor + if(confirms_invoices, awaiting_minor, 0),
        if(agree_on_the_rest or confirms_invoices, room_minor - joint_minor, null)
    ) as fall_minor,
    debtors_minor = creditors_minor as totals_agree,
    -- Measured against the invoices before their holds, so that a hold never creates a debt.
    if(totals_agree, -debtors_minor - benched_credit_minor, excess_minor) - mirrored_minor
        as refund_minor
from totals
