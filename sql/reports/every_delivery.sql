-- One row per delivery, in each currency that has few enough to list them all.
select currency, seller, buyer, coalesce(goods.name, good) as good, quantity, deliveries.unit, value
from deliveries
inner join goods using (good)
where
    currency in (
        select listed.currency from deliveries as listed
        group by listed.currency
        having count(*) <= getvariable('most')
    )
order by currency, seller, buyer, deliveries.good
