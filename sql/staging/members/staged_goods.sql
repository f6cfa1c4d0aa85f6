-- One row per row of the goods feed. A good has one transport rate and lot size, and one price
-- in a currency.
with numbered as (
    select raw_goods.* exclude (given), identifiers.id_no as good_no
    from raw_goods
    left join identifiers
        on identifiers.kind = 'good' and match_key(raw_goods.good) = identifiers.id_key
)

select
    file_no,
    line,
    good_no,
    name,
    unit,
    currency,
    names_currency,
    unit_price,
    transport_rate,
    lot_size,
    case
        when problem is not null then problem
        when lot_size is not null and coalesce(unit_price, 0) = 0
            then 'good ' || good || ' has a lot_size, which needs a unit_price above zero'
        when count(distinct unit_price) over repeats > 1
            then 'good ' || good || ' is listed more than once, at different prices'
        when count(distinct transport_rate) over (partition by good_no, problem) > 1
            then 'good ' || good || ' is listed more than once, with a different transport_rate'
        when count(distinct lot_size) over (partition by good_no, problem) > 1
            then 'good ' || good || ' is listed more than once, with a different lot_size'
    end as problem,
    row_number() over (repeats order by unit_price, name, unit, names_currency, file_no, line) > 1
        as is_copy
from numbered
window repeats as (partition by good_no, currency, problem)
