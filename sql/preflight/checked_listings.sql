-- One row per listing, as its member would check it: in units and in money.
select
    known_enterprises.enterprise,
    if(listed.side > 0, 'offers', 'wants') as side,
    known_goods.good,
    from_billionths(listed.quantity_e9) as quantity,
    known_goods.unit,
    listed.currency,
    listed.sits_out,
    (listed.worth_e18 // power_of_ten(18 - money.decimals))::bigint as value_minor,
    money.decimals
from priced_listings as listed
inner join known_enterprises using (enterprise_no)
inner join known_goods using (good_no)
inner join raw_currencies as money using (currency)
where listed.side <> 0
order by enterprise_no asc, listed.side desc, good_no asc, listed.limit_e9 asc
