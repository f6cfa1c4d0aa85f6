-- With divisible goods, no other use of credit gains, needs less cash, or ends nearer to zero.
-- A balance above zero is charged half of what cash is.
select slack_credit.fault
from slack_credit
left join gain_steps using (currency)
where not is_in_bound(slack_credit.slack, gain_steps.gain_step)
