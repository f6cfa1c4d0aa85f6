-- One row per row of the ledger: its parties by number, who reports it, and its open amount.
-- A row without an id gets one from what stays the same while an invoice is being paid.
-- Key: file_no, line
with shared as (
    select * from resolved_names
    where kind = 'enterprise' and is_shared
),

own as (
    select * from resolved_names
    where kind = 'enterprise' and not is_shared
),

resolved as not materialized (
    select
        ledger.file_no,
        ledger.line,
        coalesce(own_debtors.id_no, debtors.id_no) as debtor_no,
        coalesce(own_creditors.id_no, creditors.id_no) as creditor_no,
        case senders.id_no
            when debtor_no then 'debtor'
            when creditor_no then 'creditor'
            else 'other'
        end as reporter,
        hash(senders.id_key) as source_hash,
        ledger.invoice_id,
        ledger.document_no,
        -- Null where the reporter calls its partner by the id.
        case reporter
            when 'debtor' then nullif(ledger.creditor, coalesce(own_creditors.id, creditors.id))
            when 'creditor' then nullif(ledger.debtor, coalesce(own_debtors.id, debtors.id))
        end as own_counterparty,
        ledger.currency,
        ledger.amount_minor,
        ledger.amount_minor - coalesce(ledger.paid_minor, 0) as open_minor,
        ledger.due_date,
        ledger.priority_e2,
        ledger.min_setoff_minor,
        ledger.max_setoff_minor,
        coalesce(ledger.disputed, false) as is_disputed,
        case
            when ledger.problem is not null then ledger.problem
            when debtor_no = creditor_no then ledger.debtor || ' cannot owe itself'
            when ends_with(ledger.invoice_id, credit_id(''))
                then
                    format(
                        'an invoice_id cannot end in "{}", which marks the excess of a credit note',
                        credit_id('')
                    )
        end as problem
    from raw_ledger as ledger
    inner join raw_files using (file_no)
    left join shared as debtors on ledger.debtor = debtors.spelling
    left join shared as creditors on ledger.creditor = creditors.spelling
    left join shared as senders on ledger.reported_by = senders.spelling
    left join own as own_debtors
        on
            if(raw_files.side = 'payables', null, ledger.debtor) = own_debtors.spelling
            and ledger.reported_by is not distinct from own_debtors.written_by
            and ledger.debtor_name is not distinct from own_debtors.name
    left join own as own_creditors
        on
            if(raw_files.side = 'receivables', null, ledger.creditor) = own_creditors.spelling
            and ledger.reported_by is not distinct from own_creditors.written_by
            and ledger.creditor_name is not distinct from own_creditors.name
),

-- Rows that look the same are separate invoices: a source's nth is another source's nth.
unnumbered as (
    select
        resolved.* replace (
            'auto-' || left(md5(concat_ws(
                chr(31),
                debtors.id_key,
                creditors.id_key,
                resolved.currency,
                resolved.amount_minor,
                resolved.due_date
            )), 12) || '-' || row_number() over twins as invoice_id
        ),
        true as has_generated_id
    from resolved
    left join identifiers as debtors
        on debtors.kind = 'enterprise' and resolved.debtor_no = debtors.id_no
    left join identifiers as creditors
        on creditors.kind = 'enterprise' and resolved.creditor_no = creditors.id_no
    where resolved.invoice_id is null
    window twins as (
        partition by
            debtor_no, creditor_no, source_hash, currency, amount_minor, due_date, problem
        order by
            open_minor, is_disputed, priority_e2, min_setoff_minor, max_setoff_minor, file_no, line
    )
),

together as (
    select *, false as has_generated_id from resolved
    where invoice_id is not null
    union all by name
    select * from unnumbered
)

select *, match_key(invoice_id) as invoice_key
from together
