-- One row per currency and reduced cost: the amount by which arcs miss the bound that it asks for.
-- The sum of their products, over the cost per gain, is what any plan could add to the objective.
with together as (
    select * from slack_setoffs
    union all
    select * from slack_goods
    union all
    select * from slack_cash
    union all
    select * from slack_credit
)

select
    together.currency,
    abs(together.reduced_cost) as price,
    sum(together.slack) as slack,
    cost_per_gain() as cost_per_gain
from together
inner join gain_steps using (currency)
where is_in_bound(together.slack, gain_steps.gain_step)
group by together.currency, price
