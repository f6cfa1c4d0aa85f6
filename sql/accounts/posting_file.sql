-- One row per posting of a new file. All files have these columns and types.
select
    plan_id,
    enterprise,
    entry_id,
    date,
    account,
    purpose,
    counterparty,
    reference,
    currency,
    debit::decimal(28, 8) as debit,
    credit::decimal(28, 8) as credit,
    original_currency,
    original_amount::decimal(28, 8) as original_amount,
    quantity::decimal(34, 6) as quantity,
    unit,
    own_reference,
    own_document_no,
    own_counterparty,
    getvariable('sequence')::bigint as sequence,
    reverses
from new_postings
