-- One row per row of the goods feed, with the price of one unit. A good has one unit, transport
-- rate, lot size and tax rate, and one price in a currency.
-- Key: file_no, line
with numbered as (
    select
        raw_goods.* exclude (given, unit_price),
        identifiers.id_no as good_no,
        measures.kind || ' ' || measures.size_e9 as measure,
        billionths(raw_goods.unit_price) * 1000000000 as stated_e18,
        divided_up(stated_e18, billionths(coalesce(raw_goods.price_per, 1))) as price_e9,
        from_billionths(case
            when stated_e18 % billionths(raw_goods.price_per) <> 0
                then try(whole_lot_price(
                    price_e9, billionths(raw_goods.lot_size), power_of_ten(18 - money.decimals)
                ))
            else price_e9
        end) as unit_price
    from raw_goods
    left join identifiers
        on identifiers.kind = 'good' and match_key(raw_goods.good) = identifiers.id_key
    left join measures using (unit)
    left join raw_currencies as money using (currency)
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
    tax_rate_e6,
    case
        when problem is not null then problem
        when
            lot_size is not null and coalesce(
                unit_price = 0, not exists (
                    select 1 from raw_files
                    where raw_files.feed in ('offers', 'wants')
                )
            )
            then 'good ' || good || ' has a lot_size, which needs a unit_price above zero'
        when count(distinct unit_price) over repeats > 1
            then 'good ' || good || ' is listed more than once, at different prices'
        when count(distinct transport_rate) over same_good > 1
            then 'good ' || good || ' is listed more than once, with a different transport_rate'
        when count(distinct lot_size) over same_good > 1
            then 'good ' || good || ' is listed more than once, with a different lot_size'
        when count(distinct tax_rate_e6) over same_good > 1
            then 'good ' || good || ' is listed more than once, with a different tax_rate'
        when count(distinct measure) over same_good > 1
            then 'good ' || good || ' is listed more than once, with a different unit'
    end as problem,
    row_number() over (repeats order by unit_price, name, unit, names_currency, file_no, line) > 1
        as is_copy
from numbered
window
    repeats as (partition by good_no, currency, problem),
    same_good as (partition by good_no, problem)
