-- One row per delivery end that is held: it is not booked, its list is unchanged, or its listing is
-- at the old amount while the enterprise is behind with its books.
-- Key: promise_no, enterprise_no, good_no, currency
select found.* exclude (is_unchanged)
from found_deliveries as found
left join members_behind as behind
    on found.enterprise_no = behind.enterprise_no and behind.is_latest
where not found.is_booked or found.is_unchanged or found.plan_no <= behind.plan_no
