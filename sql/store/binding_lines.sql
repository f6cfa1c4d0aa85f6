-- One row per set-off or delivery end of the plans that bind tonight, unless the operator has
-- released it, with the night on which the lists were first seen to show it.
with seen as (
    select
        held_by,
        kind,
        enterprise,
        coalesce(counterparty, '') as other,
        reference,
        min(raw_nights.night) as seen_on,
        arg_min([by_debtor, by_creditor, by_other], raw_nights.night) as left_when_seen
    from remembered_sightings
    inner join raw_nights on remembered_sightings.seen_in = raw_nights.plan_id
    group by all
),

released as (
    select
        plan_id as held_by,
        unnest(if(kind = 'invoice', ['set_off'], ['supply', 'demand'])) as kind,
        unnest(if(kind = 'invoice', [debtor], [debtor, creditor])) as enterprise,
        if(raw_releases.kind = 'invoice', creditor, '') as other,
        invoice_id as reference
    from raw_releases
),

lines as (
    select *, coalesce(counterparty, '') as other from raw_promises
    where kind in ('set_off', 'supply', 'demand')
)

select lines.* exclude (other), seen.seen_on, seen.left_when_seen
from lines
left join released using (held_by, kind, enterprise, other, reference)
left join seen using (held_by, kind, enterprise, other, reference)
-- A release counts only while the booking stands.
where released.held_by is null or not lines.is_booked_by_enterprise
