-- One row per credit note that is also listed as an invoice the other way, with the same amount. It
-- counts once, as that invoice.
-- Key: debtor_no, creditor_no, invoice_key
with credited_pairs as (
    select distinct debtor_no, creditor_no from staged_ledger
    where problem is null and amount_minor < 0
),

-- Both kinds, turned the way of the credit note.
reports as (
    select * from staged_ledger
    where problem is null and amount_minor < 0
    union all by name
    select
        staged_ledger.* replace (
            staged_ledger.creditor_no as debtor_no, staged_ledger.debtor_no as creditor_no
        )
    from staged_ledger
    semi join credited_pairs
        on
            staged_ledger.debtor_no = credited_pairs.creditor_no
            and staged_ledger.creditor_no = credited_pairs.debtor_no
    where staged_ledger.problem is null and staged_ledger.amount_minor > 0
),

documents as (
    select
        debtor_no,
        creditor_no,
        currency,
        invoice_key,
        amount_minor < 0 as is_credit_note,
        if(bool_and(has_generated_id), null, invoice_key) as number_key,
        min(abs(amount_minor)) as face_minor,
        min(abs(open_minor)) as open_minor,
        min(due_date) as due_date,
        list(source_hash) as sources,
        coalesce(list(source_hash) filter (where reporter <> 'other'), []) as parties
    from reports
    group by debtor_no, creditor_no, currency, invoice_key, amount_minor < 0
),

keyed as (
    select
        *,
        unnest(
            identity_keys(number_key, currency, face_minor, due_date)
            || identity_keys(number_key, currency, open_minor, due_date)
        ) as identity_key
    from documents
),

mirrors as (
    select distinct debtor_no, creditor_no, notes.invoice_key, invoices.invoice_key as mirror_key
    from keyed as notes
    inner join keyed as invoices using (debtor_no, creditor_no, currency, identity_key)
    where
        notes.is_credit_note and not invoices.is_credit_note
        -- A party that lists both means two documents.
        and not list_has_any(notes.parties, invoices.parties)
        and case
            when is_by_number(identity_key)
                then
                    list_has_any(
                        [notes.face_minor, notes.open_minor],
                        [invoices.face_minor, invoices.open_minor]
                    )
            when list_has_any(notes.sources, invoices.sources) then false
            else numbers_agree(notes.number_key, invoices.number_key, notes.due_date)
        end
)

select * from mirrors
qualify
    count(*) over (partition by debtor_no, creditor_no, invoice_key) = 1
    and count(*) over (partition by debtor_no, creditor_no, mirror_key) = 1
