-- One row per listing or delivery that would gain, at the stored potentials, from moving more or
-- less. An amendment can make the old plan's deliveries, and no others.
with priced as (
    select
        listings.*,
        if(listings.side = 'supply', 1, -1)
        * (owners.potential - listings.potential) as reduced_cost
    from solved_listings as listings
    left join enterprise_potentials as owners using (enterprise, currency)
    where listings.deliverable > 0
),

agreed as (
    select
        enterprise as seller, counterparty as buyer, reference as good, currency, amount, cost_share
    from ceilings
    where kind = 'delivery'
),

possible as (
    select
        seller,
        buyer,
        good,
        currency,
        coalesce(deliveries.value, 0) as value,
        agreed.amount as ceiling,
        coalesce(deliveries.cost_share, agreed.cost_share) as cost_share
    from deliveries
    full join agreed using (seller, buyer, good, currency)
    anti join barred_deliveries using (seller, buyer, good)
),

carried as (
    select
        possible.*,
        sold.potential - bought.potential - cost_per_gain() * delivery_gain(possible.cost_share)
            as reduced_cost
    from possible
    inner join priced as sold
        on
            possible.seller = sold.enterprise
            and possible.good = sold.good
            and possible.currency = sold.currency
    inner join priced as bought
        on
            possible.buyer = bought.enterprise
            and possible.good = bought.good
            and possible.currency = bought.currency
)

select
    currency,
    reduced_cost,
    slack(reduced_cost, moved, 0, deliverable) as slack,
    format(
        'not proved optimal: {} moves {} {} of its {} of {}; the potentials call for {}',
        enterprise, moved, currency, side, good, advice(reduced_cost)
    ) as fault
from priced
where is_slack_violated(reduced_cost, moved, 0, deliverable)
union all
select
    currency,
    reduced_cost,
    slack(reduced_cost, value, 0, ceiling) as slack,
    format(
        'not proved optimal: the delivery of {} from {} to {} does not break even',
        good, seller, buyer
    ) as fault
from carried
where is_slack_violated(reduced_cost, value, 0, ceiling)
