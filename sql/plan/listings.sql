-- One row per offer, want, or stock level that leaves something spare or lacking.
select
    known_enterprises.enterprise,
    known_goods.good,
    if(listed.side > 0, 'supply', 'demand') as side,
    listed.feed,
    listed.currency,
    from_billionths(listed.quantity_e9) as quantity,
    from_billionths(listed.held_e9) as held_quantity,
    from_billionths(listed.limit_e9) as limit_price,
    from_billionths(listed.min_quantity_e9) as min_quantity,
    listed.until,
    (listed.worth_e18 // power_of_ten(18 - money.decimals))::minor_units * money.minor_unit
        as value,
    listed.is_within_limit,
    listed.sits_out
from priced_listings as listed
inner join known_enterprises using (enterprise_no)
inner join known_goods using (good_no)
inner join raw_currencies as money using (currency)
where listed.side <> 0
order by
    good_no, enterprise_no, listed.currency, listed.feed, listed.limit_e9, listed.until,
    listed.min_quantity_e9, listed.quantity_e9
