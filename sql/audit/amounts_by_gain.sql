-- One row per currency and gain: the amount settled at it. Their products make the objective.
select currency, setoff_gain(priority) as gain, sum(set_off) as amount
from valued_setoffs
group by currency, priority
union all
select currency, delivery_gain(cost_share) as gain, sum(value) as amount
from deliveries
group by currency, cost_share
