-- One row per currency that is converted.
select currency, settlement_currency, rate, date from rates
order by currency
