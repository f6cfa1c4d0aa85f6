-- One row per rate of the old plan.
select currency, rate::decimal(24, 9) as rate, date, true as is_usable from old_rates
