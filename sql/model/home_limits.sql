-- One row per enterprise that offers cash and banks in a converted currency: all that it offers,
-- in that currency.
-- Key: enterprise_no
select
    enterprise_no,
    homes.currency as home_currency,
    sum(if(
        cash_offers.currency = homes.currency,
        cash_offers.free_minor,
        value_up(cash_offers.free_value_minor, homes.market_minor, homes.own_minor)
    ))::bigint as limit_minor
from cash_offers
inner join known_enterprises using (enterprise_no)
inner join exchange_rates as homes
    on known_enterprises.home_currency = homes.currency and cash_offers.market = homes.market
group by enterprise_no, homes.currency
