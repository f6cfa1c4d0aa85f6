-- Every delivery is in whole lots, is worth at least min_delivery, and is not objected to.
with judged as (
    select
        deliveries.seller,
        deliveries.buyer,
        deliveries.good,
        case
            when coalesce(deliveries.value % sold.step <> 0, true) then 'splits a lot'
            when deliveries.value < currencies.min_delivery then 'is worth less than min_delivery'
            when barred.good is not null then 'is objected to'
        end as flaw
    from deliveries
    inner join currencies using (currency)
    inner join listings as sold
        on
            sold.side = 'supply'
            and deliveries.seller = sold.enterprise
            and deliveries.good = sold.good
            and deliveries.currency = sold.currency
    left join barred_deliveries as barred
        on
            deliveries.seller = barred.seller
            and deliveries.buyer = barred.buyer
            and deliveries.good = barred.good
)

select format('the delivery of {} from {} to {} {}', good, seller, buyer, flaw) as fault
from judged
where flaw is not null
