-- One row per good and currency in which it is listed and has a price, before and with tax, and
-- where that came from. Where only stock lists price it, and they differ, each keeps its own.
-- Key: good_no, currency
with quoted as (
    select distinct good_no, currency from stock_listings
    where is_quoted
),

together (good_no, currency, price_e9, source) as (
    select good_no, currency, price_e9, 'catalogue' from catalogue_prices
    semi join quoted using (good_no, currency)
    union all
    select good_no, currency, price_e9, 'limits' from auction_prices
    union all
    select
        good_no,
        currency,
        billionths(case
            when count(catalogue_price) > 0 then max(catalogue_price)
            when min(own_price) = max(own_price) then max(own_price)
        end),
        if(count(catalogue_price) > 0, 'catalogue', 'stock lists')
    from staged_inventory
    where problem is null and not is_quoted and coalesce(catalogue_price, own_price) is not null
    group by good_no, currency
)

select
    good_no,
    currency,
    together.source,
    from_billionths(together.price_e9) as unit_price,
    from_billionths(try(with_tax(
        together.price_e9,
        known_goods.tax_rate_e6,
        billionths(known_goods.lot_size),
        power_of_ten(18 - money.decimals)
    ))) as price_with_tax
from together
inner join known_goods using (good_no)
inner join raw_currencies as money using (currency)
