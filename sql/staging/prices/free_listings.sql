-- One row per listing, with how much of it binding plans have promised. Of a member's offers or
-- wants, the keenest is taken first. A promise of no known quantity holds them all.
-- Key: none
with promised as (
    select
        enterprise_no,
        good_no,
        currency,
        side,
        sum(amount_minor) as promised_minor,
        sum(promised_e9) as promised_e9,
        count(promised_e9) < count(*) as holds_all
    from held_stock
    group by enterprise_no, good_no, currency, side
),

queued as (
    select
        listed.*,
        promised.promised_minor,
        promised.promised_e9,
        promised.holds_all,
        sum(if(listed.sits_out is null, listed.quantity_e9, 0)) over (
            partition by enterprise_no, good_no, currency, side
            order by side * listed.limit_e9 nulls first, listed.until, listed.min_quantity_e9
            rows between unbounded preceding and 1 preceding
        ) as before_e9
    from stock_listings as listed
    inner join promised using (enterprise_no, good_no, currency, side)
    union all by name
    select * from stock_listings
    anti join promised using (enterprise_no, good_no, currency, side)
)

select
    * exclude (promised_minor, promised_e9, holds_all, before_e9),
    if(amount_minor is null, null, least(coalesce(promised_minor, 0), amount_minor))::bigint
        as held_minor,
    case
        when quantity_e9 is null then null
        when promised_minor is null then 0
        when amount_minor is not null
            then rescaled(quantity_e9, greatest(amount_minor, 1), held_minor)
        when holds_all then quantity_e9
        else least(greatest(promised_e9 - coalesce(before_e9, 0), 0), quantity_e9)
    end as held_e9
from queued
