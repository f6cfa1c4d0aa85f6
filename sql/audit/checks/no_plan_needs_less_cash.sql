-- With divisible goods, no optimal plan uses less cash. Cash is charged half of the smallest step
-- of any gain, which settles ties and nothing else, and then no payment gains from a change.
with payers as (
    select distinct currency from liquidity
    where cash_limit > 0
    union
    select currency from credit
),

gains as (
    select distinct currency, setoff_gain(priority) as gain
    from debt
    where max_setoff > 0 and exists (select 1 from payers)
    union all
    select currency, getvariable('alpha_e2')::bigint as gain
    from payers
    where getvariable('transport') = 'distance' and not getvariable('is_amendment')
    union all
    select distinct ceilings.currency, delivery_gain(ceilings.cost_share) as gain
    from ceilings
    semi join deliveries using (currency, cost_share)
),

in_lots as (
    select distinct listings.currency
    from solved_listings as listings
    inner join currencies using (currency)
    where
        listings.step > currencies.minor_unit
        or greatest(currencies.min_delivery, listings.min_value) > 0
)

select slack_cash.fault
from slack_cash
left join gain_steps using (currency)
where not is_in_bound(slack_cash.slack, gain_steps.gain_step)
union all
select format('the charges in {} are not small enough to settle ties only', currency) as fault
from gains
inner join gain_steps using (currency)
semi join payers using (currency)
where gains.gain % nullif(gain_steps.gain_step, 0) <> 0
union all
select format('the potentials in {} have no single positive gain_step', currency) as fault
from gain_steps
where
    gain_step < if(currency in (select in_lots.currency from in_lots), 0, 1)
    or gain_step <> largest_gain_step
