-- One row per invoice and party that lists it: its number, voucher and partner, as that list has
-- them. Of a member that calls all partners by their ids, only those that differ for some invoice.
-- Key: enterprise_no, counterparty_no, is_debtor, invoice_id
with reports as not materialized (
    select
        *,
        if(reporter = 'debtor', debtor_no, creditor_no) as enterprise_no,
        if(reporter = 'debtor', creditor_no, debtor_no) as counterparty_no
    from staged_ledger
    where problem is null and reporter <> 'other'
),

renaming as (
    select distinct enterprise_no from reports
    where own_counterparty is not null
),

-- The ids of a plain pair are its creditor's, so equal hashes show that the debtor's are alike.
plain_pairs as (
    select
        debtor_no,
        creditor_no,
        bit_xor(if(reporter = 'debtor', hash(invoice_id), null))
        <> bit_xor(if(reporter = 'debtor', null, hash(invoice_id))) as is_respelled
    from staged_ledger
    anti join tangled_pairs using (debtor_no, creditor_no)
    where problem is null
    group by debtor_no, creditor_no
    having
        is_respelled or count(document_no) > 0
        or debtor_no in (select renaming.enterprise_no from renaming)
        or creditor_no in (select renaming.enterprise_no from renaming)
),

creditors_ids as (
    select debtor_no, creditor_no, reports.invoice_key, reports.invoice_id
    from reports
    inner join plain_pairs using (debtor_no, creditor_no)
    where reports.reporter = 'creditor' and plain_pairs.is_respelled
),

turned as (
    select
        reports.* replace (
            if(mirrors.mirror_key is null, debtor_no, creditor_no) as debtor_no,
            if(mirrors.mirror_key is null, creditor_no, debtor_no) as creditor_no,
            coalesce(mirrors.mirror_key, invoice_key) as invoice_key
        )
    from reports
    semi join tangled_pairs using (debtor_no, creditor_no)
    left join mirrored_credit_notes as mirrors using (debtor_no, creditor_no, invoice_key)
),

matched as (
    select turned.* replace (coalesce(matches.matched_key, invoice_key) as invoice_key)
    from turned
    left join matched_numbers as matches using (debtor_no, creditor_no, invoice_key)
),

-- Each party of a plain pair lists an invoice once, so only the others' rows need grouping.
worded as not materialized (
    select
        matched.enterprise_no,
        matched.counterparty_no,
        (matched.enterprise_no = debtor_no) <> (agreed.reported_minor < 0) as is_debtor,
        if(agreed.reported_minor < 0, credit_id(agreed.invoice_id), agreed.invoice_id)
            as plan_number,
        min(if(matched.has_generated_id, null, matched.invoice_id)) as own_reference,
        min(matched.document_no) as own_document_no,
        min(matched.own_counterparty) as own_counterparty,
        bool_or(not matched.has_generated_id and matched.invoice_id = agreed.invoice_id) as is_alike
    from matched
    inner join agreed_invoices as agreed using (debtor_no, creditor_no, invoice_key)
    group by all
    union all
    select
        reports.enterprise_no,
        reports.counterparty_no,
        reports.reporter = 'debtor' as is_debtor,
        coalesce(creditors_ids.invoice_id, reports.invoice_id) as plan_number,
        if(reports.has_generated_id, null, reports.invoice_id) as own_reference,
        reports.document_no,
        reports.own_counterparty,
        coalesce(own_reference = plan_number, false) as is_alike
    from reports
    semi join plain_pairs using (debtor_no, creditor_no)
    left join creditors_ids using (debtor_no, creditor_no, invoice_key)
),

differing as (
    select enterprise_no, counterparty_no from worded
    anti join renaming using (enterprise_no)
    where not is_alike or own_document_no is not null
)

select * exclude (is_alike) rename (plan_number as invoice_id)
from worded
where
    enterprise_no in (select renaming.enterprise_no from renaming)
    or (enterprise_no, counterparty_no) in (select * from differing)
