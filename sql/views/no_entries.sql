-- There are no entries yet, and DuckDB cannot read a pattern that fits no file.
create or replace view entries as
select
    sequence,
    recorded_at,
    recorded_by,
    '' as entry_id,
    '' as enterprise,
    '' as currency,
    0::decimal(28, 8) as amount,
    '' as cause,
    '' as origin,
    booked_from as date,
    plan_id,
    '' as reference,
    '' as iban,
    '' as reverses,
    '' as account
from events
where false;
