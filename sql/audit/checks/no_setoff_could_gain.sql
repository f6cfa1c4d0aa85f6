-- At the stored potentials, no debt gains from more set-off or from less, past the stated bound.
select slack_setoffs.fault
from slack_setoffs
left join gain_steps using (currency)
where not is_in_bound(slack_setoffs.slack, gain_steps.gain_step)
