-- At the stored potentials, no supply or demand gains from moving more or less, and every
-- delivery that is made breaks even.
with priced as (
    select
        listings.*,
        if(listings.side = 'supply', 1, -1)
        * (owners.potential - listings.potential) as reduced_cost
    from listings
    left join enterprise_potentials as owners using (enterprise, currency)
    where listings.amount > 0
)

select
    format(
        'not proved optimal: {} moves {} {} of its {} of {}; the potentials call for {}',
        enterprise, moved, currency, side, good, advice(reduced_cost)
    ) as fault
from priced
where is_slack_violated(reduced_cost, moved, 0, amount)
union all
select
    format(
        'not proved optimal: the delivery of {} from {} to {} does not break even',
        deliveries.good, deliveries.seller, deliveries.buyer
    ) as fault
from deliveries
inner join priced as sold
    on
        deliveries.seller = sold.enterprise
        and deliveries.good = sold.good
        and deliveries.currency = sold.currency
inner join priced as bought
    on
        deliveries.buyer = bought.enterprise
        and deliveries.good = bought.good
        and deliveries.currency = bought.currency
where sold.potential - bought.potential <> 2 * delivery_gain(deliveries.cost_share)
