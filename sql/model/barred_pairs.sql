-- One row per seller, buyer and good between which a standing objection allows no delivery.
-- Key: seller_no, buyer_no, good_no
select distinct enterprise_no as seller_no, counterparty_no as buyer_no, good_no
from numbered_objections
where kind = 'delivery' and enterprise_no + counterparty_no + good_no is not null
