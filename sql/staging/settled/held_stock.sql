-- One row per delivery end that is held: it is not booked, its list is unchanged, or its listing is
-- at the old amount while the enterprise is behind with its books.
with behind as (
    select enterprise_no, max(plan_no) as up_to_plan_no from members_behind
    group by enterprise_no
)

select found.* exclude (is_unchanged)
from found_deliveries as found
left join behind using (enterprise_no)
where not found.is_booked or found.is_unchanged or found.plan_no <= behind.up_to_plan_no
