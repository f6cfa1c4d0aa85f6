-- One row per enterprise and currency with cash moved: an ISO 11649 reference that no other
-- payment of any plan has.
with numbered as (
    select
        coalesce(giver_no, taker_no) as enterprise_no,
        currency,
        ('0x' || right(getvariable('plan_id'), 12))::bigint::hugeint % 100000000000000 * 10000000
        + row_number() over (order by coalesce(giver_no, taker_no), currency) as number
    from circulation
    where kind = 'cash'
)

select
    enterprise_no,
    currency,
    -- 271500 stands for RF00.
    'RF' || lpad((98 - (number * 1000000 + 271500) % 97)::varchar, 2, '0')
    || lpad(number::varchar, 21, '0') as reference
from numbered
