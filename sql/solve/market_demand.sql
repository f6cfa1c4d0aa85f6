-- One row per listing of demand in one currency: as much of it as can be delivered.
select
    enterprise_no as enterprise,
    good_no as good,
    deliverable_minor as amount,
    coalesce(least_minor, 0) as least
from demand
where currency = $currency and deliverable_minor > 0
order by good_no, enterprise_no
