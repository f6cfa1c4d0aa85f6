-- One row per seller, buyer and good between which nothing may be delivered.
select seller_no as seller, buyer_no as buyer, good_no as good
from barred_pairs
order by all
