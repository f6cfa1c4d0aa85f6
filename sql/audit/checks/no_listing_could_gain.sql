-- At the stored potentials, no supply, demand or delivery that is made gains from moving more or
-- less, past the stated bound.
select slack_goods.fault
from slack_goods
left join gain_steps using (currency)
where not is_in_bound(slack_goods.slack, gain_steps.gain_step)
