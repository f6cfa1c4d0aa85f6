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
differing as (
    select debtor_no, creditor_no from staged_ledger
    where problem is null
    group by debtor_no, creditor_no
    having
        count(document_no) > 0
        or bit_xor(if(reporter = 'debtor', hash(invoice_id), null))
        <> bit_xor(if(reporter = 'debtor', null, hash(invoice_id)))
    union
    select debtor_no, creditor_no from tangled_pairs
    union
    select debtor_no, creditor_no from reports
    semi join renaming using (enterprise_no)
),

turned as (
    select
        reports.* replace (
            if(mirrors.mirror_key is null, debtor_no, creditor_no) as debtor_no,
            if(mirrors.mirror_key is null, creditor_no, debtor_no) as creditor_no,
            coalesce(mirrors.mirror_key, invoice_key) as invoice_key
        )
    from reports
    semi join differing using (debtor_no, creditor_no)
    left join mirrored_credit_notes as mirrors using (debtor_no, creditor_no, invoice_key)
),

matched as (
    select turned.* replace (coalesce(matches.matched_key, invoice_key) as invoice_key)
    from turned
    left join matched_numbers as matches using (debtor_no, creditor_no, invoice_key)
),

named as (
    select debtor_no, creditor_no, invoice_key, invoice_id, reported_minor < 0 as is_credit_note
    from agreed_invoices
    union all
    select debtor_no, creditor_no, invoice_key, invoice_id, false as is_credit_note
    from staged_ledger
    semi join differing using (debtor_no, creditor_no)
    anti join tangled_pairs using (debtor_no, creditor_no)
    where problem is null and reporter <> 'debtor'
),

worded as (
    select
        matched.enterprise_no,
        matched.counterparty_no,
        (matched.enterprise_no = debtor_no) <> named.is_credit_note as is_debtor,
        if(named.is_credit_note, credit_id(named.invoice_id), named.invoice_id) as plan_number,
        min(if(matched.has_generated_id, null, matched.invoice_id)) as own_reference,
        min(matched.document_no) as own_document_no,
        min(matched.own_counterparty) as own_counterparty,
        bool_or(not matched.has_generated_id and matched.invoice_id = named.invoice_id) as is_alike
    from matched
    inner join named using (debtor_no, creditor_no, invoice_key)
    group by all
)

select * exclude (is_alike) rename (plan_number as invoice_id)
from worded
qualify
    enterprise_no in (select renaming.enterprise_no from renaming)
    or bool_or(not is_alike or own_document_no is not null)
        over (partition by enterprise_no, counterparty_no)
