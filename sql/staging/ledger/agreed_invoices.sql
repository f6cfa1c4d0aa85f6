-- One row per invoice or credit note: whether those whose word is needed list it, and why it sits
-- out if it does.
-- Key: debtor_no, creditor_no, invoice_key
with two_sided as (
    select debtor_no, creditor_no, true as is_two_sided
    from merged_invoices
    where by_debtor_minor is not null or by_creditor_minor is not null
    group by debtor_no, creditor_no
    having count(by_debtor_minor) > 0 and count(by_creditor_minor) > 0
),

disputed as (
    select distinct debtor_no, creditor_no, invoice_key from standing_disputes
),

lists as (
    select * from known_senders
    where getvariable('confirmed_by') is null
),

compared as (
    select
        merged.*,
        spoiled.debtor_no is not null as is_spoiled,
        disputed.debtor_no is not null as is_disputed,
        if(
            creditors.is_excluded,
            creditors.sits_out,
            coalesce(debtors.sits_out, creditors.sits_out)
        )
            as party_sits_out,
        merged.by_debtor_minor is null and not merged.is_of_a_failure and must_list(
            'debtor', two_sided.is_two_sided, payables, merged.by_other_minor
        ) as lacks_debtor,
        merged.by_creditor_minor is null and not merged.is_of_a_failure and must_list(
            'creditor', two_sided.is_two_sided, receivables, merged.by_other_minor
        ) as lacks_creditor,
        lacks_debtor or lacks_creditor as is_unconfirmed,
        (lacks_debtor and payables.state = 'missing')
        or (lacks_creditor and receivables.state = 'missing') as lacks_a_list
    from merged_invoices as merged
    inner join known_enterprises as debtors on merged.debtor_no = debtors.enterprise_no
    inner join known_enterprises as creditors on merged.creditor_no = creditors.enterprise_no
    left join lists as payables
        on merged.debtor_no = payables.enterprise_no and payables.list = 'payables'
    left join lists as receivables
        on merged.creditor_no = receivables.enterprise_no and receivables.list = 'receivables'
    left join two_sided using (debtor_no, creditor_no)
    left join spoiled_pairs as spoiled using (debtor_no, creditor_no)
    left join disputed using (debtor_no, creditor_no, invoice_key)
),

judged as (
    select
        *,
        case
            when differs_in_currency then 'its reports differ in currency'
            -- Who is absent has not disagreed.
            when is_unconfirmed and (lacks_a_list or party_sits_out is not null) then null
            when is_unconfirmed and by_debtor_minor is not null then 'only the debtor lists it'
            when is_unconfirmed and by_creditor_minor is not null then 'only the creditor lists it'
            when is_unconfirmed then 'neither the debtor nor the creditor lists it'
            when reported_minor <> highest_minor then 'its reports differ in the open amount'
        end as mismatch,
        case
            when party_sits_out is not null then party_sits_out
            when is_spoiled then 'a ledger row of this debtor and creditor was rejected'
            when is_disputed then 'it is disputed'
            when differs_in_currency then mismatch
        end as barred_by,
        coalesce(
            last_due_date > getvariable('night') + getvariable('due_within_days')::integer, false
        ) as is_early
    from compared
)

select
    * exclude (
        differs_in_currency,
        last_due_date,
        disputing_bits,
        is_disputed,
        report_count,
        is_of_a_failure,
        given_minor,
        is_spoiled,
        party_sits_out,
        is_unconfirmed,
        lacks_a_list,
        barred_by,
        is_early
    ),
    -- Any report of a credit note reduces debts, but only an agreed one creates a debt.
    if(is_unconfirmed, 0, greatest(-highest_minor, 0)) as agreed_credit_minor,
    lacks_debtor and by_creditor_minor >= 0 and barred_by is null and not (is_early or lacks_a_list)
    and coalesce(getvariable('confirmed_by') = 'anyone', true) as awaits_only_debtor,
    case
        when barred_by is not null then barred_by
        when reported_minor < 0 then null
        when is_unconfirmed then coalesce(mismatch, 'a party is missing tonight')
        when is_early then 'it is not due yet'
    end as sits_out
from judged
