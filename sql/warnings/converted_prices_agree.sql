-- A good that is priced in several currencies has about one price once they are converted.
with priced as (
    select
        positions.good_no,
        currency,
        positions.unit_price,
        billionths(positions.unit_price) * 1000000000 // billionths(money.rate) as price_e9
    from positions
    inner join traded_currencies as money using (currency)
    where
        money.market = getvariable('settlement_currency')
        and positions.unit_price > 0
        and positions.surplus_minor <> 0
        and positions.sits_out is null
)

select
    format(
        '{} is priced at {} {} and at {} {}, over 5% apart at these rates, so a buyer may not get '
        || 'the price or the quantity that it expects',
        known_goods.good,
        plain_number(arg_min(priced.unit_price, priced.price_e9)),
        arg_min(priced.currency, priced.price_e9),
        plain_number(arg_max(priced.unit_price, priced.price_e9)),
        arg_max(priced.currency, priced.price_e9)
    ) as cause
from priced
inner join known_goods using (good_no)
group by known_goods.good
having
    count(distinct priced.currency) > 1 and 100 * max(priced.price_e9) > 105 * min(priced.price_e9)
order by known_goods.good
