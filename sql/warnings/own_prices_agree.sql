-- Where only stock lists price a good, they give it one price, and the catalogue does not sell a
-- member's stock far below its own price.
select
    format(
        'the stock lists price {} from {} to {} {}, so a buyer may not get the quantity that it '
        || 'wants; give it one unit_price in the goods feed',
        known_goods.good,
        plain_number(min(stock.own_price)),
        plain_number(max(stock.own_price)),
        stock.currency
    ) as cause
from staged_inventory as stock
inner join known_goods using (good_no)
where
    stock.problem is null
    and stock.quantity_e9 <> 0
    and stock.catalogue_price is null
    and not stock.is_quoted
group by known_goods.good, stock.currency
having min(stock.own_price) <> max(stock.own_price)
union all
select
    format(
        '{} prices {} at {} {}, but its stock is sold at the catalogue''s {}; to set a limit, it '
        || 'can send offers',
        known_enterprises.enterprise,
        known_goods.good,
        plain_number(max(stock.own_price)),
        stock.currency,
        plain_number(stock.catalogue_price)
    ) as cause
from staged_inventory as stock
inner join known_goods using (good_no)
inner join known_enterprises using (enterprise_no)
semi join stock_listings as listed
    on
        stock.enterprise_no = listed.enterprise_no
        and stock.good_no = listed.good_no
        and listed.feed = 'inventory'
        and listed.side > 0
        and listed.sits_out is null
where stock.feed = 'inventory' and 4 * stock.own_price > 5 * stock.catalogue_price
group by known_enterprises.enterprise, known_goods.good, stock.currency, stock.catalogue_price
order by cause
