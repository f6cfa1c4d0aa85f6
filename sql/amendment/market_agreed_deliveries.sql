-- One row per delivery of the replaced plan in one currency that nobody objects to.
select
    sellers.enterprise_no as seller,
    buyers.enterprise_no as buyer,
    known_goods.good_no as good,
    in_minor(agreed.value, money.decimals) as value,
    (agreed.cost_share * 10000)::bigint as cost_share_e4
from agreed_deliveries as agreed
inner join known_enterprises as sellers on agreed.seller = sellers.enterprise
inner join known_enterprises as buyers on agreed.buyer = buyers.enterprise
inner join known_goods on agreed.good = known_goods.good
inner join traded_currencies as money using (currency)
anti join barred_pairs as barred
    on
        sellers.enterprise_no = barred.seller_no
        and buyers.enterprise_no = barred.buyer_no
        and known_goods.good_no = barred.good_no
where currency = $currency
order by all
