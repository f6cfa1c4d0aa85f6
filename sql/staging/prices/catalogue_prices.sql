-- One row per quoted good and market in which the goods feed prices it. A price in the market's own
-- currency comes first, and another is converted.
-- Key: good_no, currency
with stated as (
    select good_no, currency, unit_price from staged_goods
    where problem is null
    union
    select good_no, currency, catalogue_price as unit_price from staged_inventory
    where problem is null and is_quoted
)

select
    good_no,
    money.currency,
    case
        when rates.rate is null then billionths(stated.unit_price)
        else try(whole_lot_price(
            divided_up(billionths(stated.unit_price) * 1000000000, billionths(rates.rate)),
            billionths(known_goods.lot_size),
            power_of_ten(18 - money.decimals)
        ))
    end as price_e9
from stated
inner join known_goods using (good_no)
left join exchange_rates as rates on stated.currency = rates.currency
inner join raw_currencies as money on coalesce(rates.market, stated.currency) = money.currency
where stated.unit_price is not null
qualify row_number() over (
    partition by good_no, money.currency order by rates.rate is not null, stated.currency
) = 1
