-- One row per enterprise, good, currency and side: all that it lists there, on which holds fall.
-- Key: enterprise_no, good_no, currency, side
select
    enterprise_no,
    good_no,
    currency,
    side,
    sum(amount_minor)::bigint as amount_minor,
    sum(quantity_e9) as quantity_e9,
    max(price_e9) filter (where is_counted) as price_e9,
    bool_or(feed = 'inventory') as is_from_books
from stock_listings
where side <> 0 and not is_overruled and amount_minor is distinct from 0
group by enterprise_no, good_no, currency, side
