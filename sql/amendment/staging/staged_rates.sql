-- One row per rate of the old plan.
select currency, rate::decimal(24, 9) as rate, date, null::varchar as problem from old_rates
