-- One row per rate of the rates feed. Rates of one currency and day must agree. A rate is
-- usable from its date on, until it is too old or its file says that it is no longer quoted.
-- Key: file_no, line, currency
with bases as (
    select file_no, date, upper(base) as base, min(rate) as rate
    from raw_rates
    where currency = getvariable('settlement_currency') and problem is null
    group by all
),

ended as (
    select file_no, currency, max(date) as ended_on
    from raw_rates
    where rate is null and problem is null and date <= getvariable('night')
    group by file_no, currency
),

restated as (
    select
        listed.*,
        ended.ended_on,
        -- A rate for another base, such as the ECB's, is divided by the settlement currency's.
        case
            when coalesce(upper(listed.base) = getvariable('settlement_currency'), true)
                then listed.rate
            when bases.rate is not null
                then try(
                    (
                        (2 * billionths(listed.rate) * 1000000000 + billionths(bases.rate))
                        // (2 * billionths(bases.rate))
                    )::decimal(24, 0) * 0.000000001
                )
        end::decimal(24, 9) as own_units
    from raw_rates as listed
    left join ended using (file_no, currency)
    left join bases
        on
            listed.file_no = bases.file_no
            and listed.date is not distinct from bases.date
            and upper(listed.base) = bases.base
),

judged as (
    select
        file_no,
        line,
        given,
        currency,
        date,
        ended_on,
        own_units as rate,
        case
            when problem is not null then problem
            when currency = getvariable('settlement_currency') and own_units <> 1
                then format('{} is the settlement currency, so its rate can only be 1', currency)
            when min(own_units) over repeats <> max(own_units) over repeats
                then
                    format(
                        '{} is listed more than once for this date, at different rates', currency
                    )
        end as problem,
        row_number() over (repeats order by own_units, file_no, line) > 1 as is_copy
    from restated
    window repeats as (partition by currency, date, problem)
)

select
    *,
    problem is null
    and coalesce(rate > 0 and rate < 1000000000, false)
    and coalesce(date > ended_on, true)
    and coalesce(getvariable('night') - date between 0 and getvariable('max_rate_age_days'), true)
        as is_usable
from judged
