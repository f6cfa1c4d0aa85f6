-- Where only stock lists price a good, they give it one price.
select
    format(
        'the stock lists price {} from {} to {} {}, so a buyer may not get the quantity that it '
        || 'wants; give it one unit_price in the goods feed',
        known_goods.good,
        rtrim(rtrim(min(stock.unit_price)::varchar, '0'), '.'),
        rtrim(rtrim(max(stock.unit_price)::varchar, '0'), '.'),
        stock.currency
    ) as cause
from staged_inventory as stock
inner join known_goods using (good_no)
where stock.problem is null and stock.quantity_e9 <> 0
group by known_goods.good, stock.currency
having min(stock.unit_price) <> max(stock.unit_price)
order by known_goods.good, stock.currency
