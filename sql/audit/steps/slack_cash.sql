-- One row per payment that would gain, at the stored potentials, from being larger or smaller.
with payers as (
    select * from liquidity
    where cash_limit > 0
),

pools as (
    select gain_steps.*, currencies.cash_budget
    from gain_steps
    inner join currencies using (currency)
    semi join payers using (currency)
),

used as (
    select currency, sum(paid_in) as paid_in from cash
    group by currency
),

agreed as (
    select enterprise, currency, amount from ceilings
    where kind = 'paid_out'
),

arcs (what, currency, reduced_cost, flow, upper) as (
    select
        'the cash that ' || payers.enterprise || ' pays in',
        currency,
        owners.potential - pools.cash_in,
        coalesce(cash.paid_in, 0),
        payers.cash_limit
    from payers
    left join pools using (currency)
    left join enterprise_potentials as owners using (enterprise, currency)
    left join cash using (enterprise, currency)
    union all
    select
        'the cash that ' || owners.enterprise || ' is paid',
        currency,
        pools.cash_out - owners.potential,
        coalesce(cash.paid_out, 0),
        if(getvariable('is_amendment'), coalesce(agreed.amount, 0), null)
    from enterprise_potentials as owners
    inner join pools using (currency)
    left join cash using (enterprise, currency)
    left join agreed using (enterprise, currency)
    union all
    select
        'all cash paid in',
        currency,
        cost_per_gain() // 2 * pools.gain_step + pools.cash_in - pools.cash_out,
        coalesce(used.paid_in, 0),
        pools.cash_budget
    from pools
    left join used using (currency)
)

select
    currency,
    reduced_cost,
    slack(reduced_cost, flow, 0, upper) as slack,
    format(
        'not proved optimal: {} is {} {}; the potentials call for {}',
        what, flow, currency, advice(reduced_cost)
    ) as fault
from arcs
where is_slack_violated(reduced_cost, flow, 0, upper)
