-- Every delivery is in whole lots, is worth at least min_delivery, keeps max_cost_share, and is
-- not objected to.
with judged as (
    select
        deliveries.seller,
        deliveries.buyer,
        deliveries.good,
        case
            when coalesce(deliveries.value % sold.step <> 0, true) then 'splits a lot'
            when deliveries.value < currencies.min_delivery then 'is worth less than min_delivery'
            when deliveries.cost_share * 10000 > getvariable('max_cost_share_e4')::bigint
                then 'costs more than max_cost_share'
            when barred.good is not null then 'is objected to'
        end as flaw
    from deliveries
    inner join currencies using (currency)
    inner join solved_listings as sold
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
