-- One row per seller, buyer and good that is objected to, now or before.
with barred as (
    select seller, buyer, good from old_barred_deliveries
    union
    select enterprise as seller, counterparty as buyer, reference as good from raw_objections
    where kind = 'delivery'
)

select sellers.enterprise_no as seller_no, buyers.enterprise_no as buyer_no, known_goods.good_no
from barred
inner join known_enterprises as sellers on barred.seller = sellers.enterprise
inner join known_enterprises as buyers on barred.buyer = buyers.enterprise
inner join known_goods using (good)
