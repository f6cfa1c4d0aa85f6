-- With a settlement currency, every traded currency has a rate from the last five days.
select
    format(
        'the rate of {} is from {}, {} days before the night',
        currency,
        rates.date,
        getvariable('night') - rates.date
    ) as cause
from exchange_rates as rates
semi join traded_currencies using (currency)
where rates.date < getvariable('night') - 5
union all
select
    format(
        '{} has no rate that is still quoted and from the {} days up to {}, '
        || 'so it is settled on its own',
        currency, getvariable('max_rate_age_days'), getvariable('night')
    ) as cause
from traded_currencies
where market <> getvariable('settlement_currency')
union all
select distinct 'the rates feed is not used, since settlement_currency is not set' as cause
from staged_rates
where getvariable('settlement_currency') is null
order by cause
