-- The auditor's own arithmetic. Gains are in millionths.

-- An arc costs minus this many times its gain, which leaves room for the charges that break ties.
create macro cost_per_gain() as
(select if(count(*) > 0, 4, 2) from credit);

create macro billionths(number) as
(number::decimal(38, 9) * 1000000000)::hugeint;

create macro setoff_gain(priority) as
getvariable('beta_e2')::bigint * (priority * 100)::bigint * 100;

create macro delivery_gain(cost_share) as
getvariable('alpha_e2')::bigint * (10000 - (cost_share * 10000)::bigint);

-- Complementary slackness. A missing potential fails it, and a missing upper bound is infinite.
create macro is_slack_violated(reduced_cost, flow, lower, upper) as
case
    when reduced_cost < 0 then flow is distinct from upper
    when reduced_cost > 0 then flow <> lower
    else reduced_cost is null
end;

-- How far the flow is from the bound that its reduced cost asks for. Null is without end.
create macro slack(reduced_cost, flow, lower, upper) as
case when reduced_cost < 0 then upper - flow when reduced_cost > 0 then flow - lower end;

-- A plan in whole lots has a gain_step of 0. Its slack is no fault, but adds to its bound.
create macro is_in_bound(amount, gain_step) as
coalesce(amount is not null and gain_step = 0, false);

create macro advice(reduced_cost) as
case
    when reduced_cost < 0 then 'more'
    when reduced_cost > 0 then 'less'
    else 'a potential that is missing'
end;

-- An amount in minor units, of which `scale` make one unit.
create macro whole(amount, scale) as
(amount::decimal(29, 8) * scale::decimal(9, 0))::hugeint;

-- Whether rounding half up, to multiples of `step`, leaves this error.
create macro is_nearest(error, step) as
coalesce(error + error > -step and error + error <= step, false);

create macro settles_all() as
getvariable('net_payments') and not getvariable('is_amendment');

-- An amount in the settlement currency, rounded half up. `exchange` is its row of exchanges.
create macro settled_amount(amount, exchange) as
(
    (2 * whole(amount, exchange['own_scale']) * exchange['settled'] + exchange['own'])
    // (2 * exchange['own'])
)::decimal(20, 0) * exchange['settled_unit'];
