-- One row per pay-in on trust and id of its payer: the part that has not been seen or withdrawn.
-- A pay-in is wanted by its plan, its reference or its payer.
select
    min(entry_id) as entry_id,
    enterprise,
    currency,
    sum(amount) as amount,
    cause,
    'plan' as origin,
    date,
    plan_id,
    reference
from entries
where
    cause = 'on trust'
    and reverses is null
    and (
        plan_id in (select plan_ids.wanted from plan_ids)
        or reference in (select references_wanted.wanted from references_wanted)
        or enterprise in (select payers.wanted from payers)
    )
group by enterprise, currency, cause, date, plan_id, reference
having sum(amount) <> 0
order by date asc, plan_id asc, amount desc
