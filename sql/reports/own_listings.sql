-- One row per offer or want of the variable `enterprise`, from its list in the variable `feed`.
select
    good,
    listings.quantity,
    goods.unit,
    listings.limit_price,
    listings.currency,
    listings.min_quantity,
    listings.until
from listings
inner join goods using (good)
where listings.enterprise = getvariable('enterprise') and listings.feed = getvariable('feed')
order by all
