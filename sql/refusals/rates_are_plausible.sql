-- No rate has jumped, or been turned upside down, since its last value, unless that is confirmed.
-- The last value is the one that a recent plan used, or else the feed's rate before it.
with earlier as (
    select rates.currency, arg_max(fed.rate, fed.date) as rate
    from exchange_rates as rates
    inner join staged_rates as fed on rates.currency = fed.currency and rates.date > fed.date
    where
        fed.problem is null and fed.rate > 0
        and rates.date - fed.date <= getvariable('max_rate_age_days')
    group by rates.currency
),

compared as (
    select
        currency,
        rates.market,
        rates.rate,
        coalesce(used.rate, earlier.rate) as last_rate,
        billionths(rates.rate) as new_e9,
        billionths(last_rate) as old_e9,
        100 * greatest(new_e9, old_e9) as larger_e11,
        least(new_e9, old_e9) as smaller_e9,
        abs(new_e9 * old_e9 - power_of_ten(18)) < 2 * power_of_ten(16) as is_inverse
    from exchange_rates as rates
    semi join traded_currencies using (currency)
    left join earlier using (currency)
    left join raw_last_rates as used using (currency, market)
    where
        last_rate is not null
        and not list_contains(
            getvariable('confirmed_rates')::varchar[], currency || ' ' || billionths(rates.rate)
        )
)

select
    format(
        'the rate of {0} has gone from {1} to {2} for one {3}{4}; if that is right, put '
        || '{0} = "{2}" under [confirmed_rates] in settings.toml',
        currency,
        rtrim(rtrim(last_rate::varchar, '0'), '.'),
        rtrim(rtrim(rate::varchar, '0'), '.'),
        market,
        if(is_inverse, ', which looks upside down', '')
    ) as cause
from compared
where larger_e11 > if(is_inverse, 105, 125) * smaller_e9
order by currency
