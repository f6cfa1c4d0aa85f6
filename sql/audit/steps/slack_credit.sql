-- One row per credit balance that would gain, at the stored potentials, from being higher or lower.
-- Each has an arc for its part below zero, which is free, and one for its part above.
with arcs as (
    select
        enterprise,
        currency,
        credit.balance_after,
        gain_steps.credit - owners.potential + unnest([0, gain_steps.gain_step]) as reduced_cost,
        unnest([least(credit.balance_after, 0), greatest(credit.balance_after, 0)]) as flow,
        unnest([least(credit.lowest, 0), greatest(credit.lowest, 0)]) as lower,
        unnest([least(credit.highest, 0), greatest(credit.highest, 0)]) as upper
    from credit
    left join gain_steps using (currency)
    left join enterprise_potentials as owners using (enterprise, currency)
)

select
    currency,
    reduced_cost,
    slack(reduced_cost, flow, lower, upper) as slack,
    format(
        'not proved optimal: the credit of {} ends at {} {}; the potentials call for {}',
        enterprise, balance_after, currency, advice(reduced_cost)
    ) as fault
from arcs
where is_slack_violated(reduced_cost, flow, lower, upper)
