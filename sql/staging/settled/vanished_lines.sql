-- One row per set-off or delivery end, recorded as booked and not yet seen so, whose old row is in
-- no list. That says nothing while a list is missing or has a rejected row.
-- Key: promise_no
with missing as (
    select named.former_id as enterprise, known_senders.list
    from known_senders
    inner join named_enterprises as named using (enterprise_no)
    where known_senders.state <> 'sent'
    union
    select enterprise, list from listed_senders
    where state <> 'sent'
),

spoiled as (
    select enterprise, counterparty from promised_pairs
    semi join spoiled_pairs using (debtor_no, creditor_no)
)

select promise_no, plan_no, kind, has_generated_id, enterprise, counterparty
from raw_lines as lines
anti join setoff_candidates using (promise_no)
anti join found_deliveries using (promise_no)
anti join spoiled using (enterprise, counterparty)
anti join missing as own
    on
        lines.enterprise = own.enterprise
        and list_contains(lists_of(lines.kind), own.list)
anti join missing as other on lines.counterparty = other.enterprise and other.list = 'receivables'
where
    seen_on is null
    and is_booked_by_enterprise
    and (is_booked_by_counterparty or kind <> 'set_off')
    and list_has_any(lists_of(kind), (select list(distinct raw_files.feed) from raw_files))
