-- Where a plan is recorded as booked, the extracts show it.
select
    format(
        'plan {} is recorded as booked, but the extracts of {} do not show it on {}{}; '
        || 'only what is left counts',
        raw_plans.plan_id,
        known_enterprises.enterprise,
        unshown.first_sign,
        if(unshown.sign_count > 1, format(' and {} more', unshown.sign_count - 1), '')
    ) as cause
from unshown_bookings as unshown
inner join raw_plans using (plan_no)
inner join known_enterprises using (enterprise_no)
order by known_enterprises.enterprise, raw_plans.plan_id
