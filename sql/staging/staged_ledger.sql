-- One row per row of the ledger, with its parties numbered and its open amount.
with parties as (
    select spelling, id_no from identifiers
    where kind = 'enterprise'
)

select
    ledger.file_no,
    ledger.line,
    debtors.id_no as debtor_no,
    creditors.id_no as creditor_no,
    ledger.invoice_id,
    ledger.currency,
    ledger.amount_minor,
    ledger.due_date,
    ledger.priority_e2,
    ledger.min_setoff_minor,
    ledger.max_setoff_minor,
    ledger.amount_minor - coalesce(ledger.paid_minor, 0) as open_minor,
    coalesce(ledger.disputed, false) as is_disputed,
    match_key(ledger.reported_by) as source_key,
    coalesce(
        ledger.problem,
        case
            when debtors.id_no = creditors.id_no then ledger.debtor || ' cannot owe itself'
            when ends_with(ledger.invoice_id, credit_id(''))
                then
                    format(
                        'an invoice_id cannot end in "{}", which marks the excess of a credit note',
                        credit_id('')
                    )
        end
    ) as problem
from raw_ledger as ledger
left join parties as debtors on ledger.debtor = debtors.spelling
left join parties as creditors on ledger.creditor = creditors.spelling
