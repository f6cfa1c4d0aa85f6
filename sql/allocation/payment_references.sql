-- One row per enterprise and currency with cash moved, and the reference of that payment.
-- Key: enterprise_no, currency
select
    coalesce(giver_no, taker_no) as enterprise_no,
    currency,
    payment_reference(row_number() over (order by coalesce(giver_no, taker_no), currency))
        as reference
from circulation
where kind = 'cash'
