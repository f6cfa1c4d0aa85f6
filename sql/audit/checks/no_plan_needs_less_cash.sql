-- No optimal plan uses less cash. Cash is charged half of the smallest step of any gain,
-- which settles ties and nothing else, and at that charge no payment gains from a change.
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
        null
    from enterprise_potentials as owners
    inner join pools using (currency)
    left join cash using (enterprise, currency)
    union all
    select
        'all cash paid in',
        currency,
        pools.gain_step + pools.cash_in - pools.cash_out,
        coalesce(used.paid_in, 0),
        pools.cash_budget
    from pools
    left join used using (currency)
),

gains as (
    select distinct currency, setoff_gain(priority) as gain
    from debt
    where max_setoff > 0 and exists (select 1 from payers)
    union all
    select currency, getvariable('alpha_e2') as gain
    from pools
    where getvariable('transport') = 'distance'
)

select
    format(
        'not proved optimal: {} is {} {}; the potentials call for {}',
        what,
        flow,
        currency,
        advice(reduced_cost)
    )
        as fault
from arcs
where is_slack_violated(reduced_cost, flow, 0, upper)
union all
select format('the charge on cash in {} is not small enough to settle ties only', currency) as fault
from gains
inner join pools using (currency)
where gains.gain % nullif(pools.gain_step, 0) <> 0
union all
select format('the potentials in {} have no single positive gain_step', currency) as fault
from gain_steps
where gain_step <= 0 or gain_step <> largest_gain_step
