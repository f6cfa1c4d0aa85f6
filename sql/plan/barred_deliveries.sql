-- One row per seller, buyer and good between which an objection allows no delivery.
select sellers.enterprise as seller, buyers.enterprise as buyer, known_goods.good
from barred_pairs
inner join known_enterprises as sellers on barred_pairs.seller_no = sellers.enterprise_no
inner join known_enterprises as buyers on barred_pairs.buyer_no = buyers.enterprise_no
inner join known_goods using (good_no)
order by all
