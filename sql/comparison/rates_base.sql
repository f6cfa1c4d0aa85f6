-- One row: the currency that the rates are evidently quoted in, or null. That is their stated
-- base, one with a rate of 1, or the only traded currency without a rate.
with candidates as (
    select upper(base) as currency, 1 as precedence from raw_rates
    where base is not null
    union
    select currency, 2 as precedence from raw_rates
    where rate = 1
    union
    select currency, 3 as precedence from traded_currencies
    anti join raw_rates using (currency)
    where exists (select 1 from staged_rates)
)

select if(count(*) = 1, min(currency), null) as currency
from candidates
where precedence = (select min(others.precedence) from candidates as others)
