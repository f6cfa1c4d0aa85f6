-- One row per enterprise, good and market: its stock level there, and how much of that is held.
-- Key: enterprise_no, good_no, currency
with sided as (
    select
        *,
        sum(side * free_value_minor) over listing as free_total_minor,
        if(free_total_minor = 0, max(side) over listing, sign(free_total_minor)) as net_side
    from converted_stock
    window listing as (partition by enterprise_no, good_no)
)

select currency, good_no, enterprise_no, surplus_minor, held_minor, unit_price, least_minor
from positions
where
    sits_out is null
    and currency not in (
        select unnest([exchange_rates.currency, exchange_rates.market]) from exchange_rates
    )
union all
select
    market as currency,
    good_no,
    enterprise_no,
    (free_total_minor + net_side * sum(held_value_minor))::bigint as surplus_minor,
    sum(held_value_minor)::bigint as held_minor,
    max(market_price) as unit_price,
    max(least_minor) as least_minor
from sided
where side = net_side
group by market, good_no, enterprise_no, free_total_minor, net_side
