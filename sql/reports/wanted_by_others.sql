-- One row per good that others than the variable `enterprise` want, without their names. A good
-- that nobody offers may have no price, and so no value.
with wanted as (
    select good, currency, sum(quantity) as quantity, sum(value) as wanted
    from listings
    where
        side = 'demand'
        and enterprise <> getvariable('enterprise')
        and coalesce(until >= getvariable('night'), true)
    group by good, currency
)

select good, goods.name, goods.unit, currency, prices.unit_price, wanted.quantity, wanted.wanted
from wanted
inner join goods using (good)
left join prices using (good, currency)
order by wanted.wanted desc nulls last, good asc, currency asc
limit 500
