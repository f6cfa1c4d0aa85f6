-- One row per currency and reduced cost: the amount by which arcs miss the bound that it asks for.
-- Half the sum of their products is what any plan could add to the objective.
with together as (
    select * from slack_setoffs
    union all
    select * from slack_goods
    union all
    select * from slack_cash
)

select together.currency, abs(together.reduced_cost) as price, sum(together.slack) as slack
from together
inner join gain_steps using (currency)
where is_in_bound(together.slack, gain_steps.gain_step)
group by together.currency, price
