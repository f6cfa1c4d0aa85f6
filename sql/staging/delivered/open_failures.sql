-- One row per failed delivery whose debt has not been set off and booked in full.
-- Key: invoice_id
with booked as (
    select match_key(reference) as invoice_key, sum(amount) as paid
    from raw_promises
    where
        exists (select 1 from raw_failures)
        and kind = 'set_off'
        and reference ilike 'FAILED-%'
        and is_booked_by_enterprise
        and is_booked_by_counterparty
    group by invoice_key
)

select raw_failures.*, coalesce(booked.paid, 0) as paid
from raw_failures
left join booked on match_key(raw_failures.invoice_id) = booked.invoice_key
where coalesce(booked.paid, 0) < raw_failures.value
