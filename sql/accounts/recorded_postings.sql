-- One row per posting of a record that was made by hand. It belongs to no plan.
select
    *,
    null::varchar as plan_id,
    null::varchar as counterparty,
    null::varchar as reference,
    null::varchar as original_currency,
    null as original_amount,
    null as quantity,
    null::varchar as unit,
    null::varchar as own_reference,
    null::varchar as own_document_no,
    null::varchar as own_counterparty,
    null::varchar as reverses
from recorded
