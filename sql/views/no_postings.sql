-- There are no postings yet, and DuckDB cannot read a pattern that fits no file.
create or replace view postings as
select
    plan_id,
    enterprise,
    '' as entry_id,
    booked_from as date,
    '' as account,
    '' as purpose,
    '' as counterparty,
    '' as reference,
    '' as currency,
    0::decimal(28, 8) as debit,
    0::decimal(28, 8) as credit,
    '' as original_currency,
    0::decimal(28, 8) as original_amount,
    0::decimal(34, 6) as quantity,
    '' as unit,
    '' as own_reference,
    '' as own_document_no,
    '' as own_counterparty,
    sequence,
    '' as reverses
from events
where false;
