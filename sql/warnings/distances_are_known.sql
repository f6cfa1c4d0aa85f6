-- When transport goes by distance, every listed good has a rate and every trader a position.
with listed as (
    select enterprise_no, good_no
    from positions
    where
        surplus_minor <> 0
        and sits_out is null
        and (select transport_kind.kind = 'distance' from transport_kind)
)

select 'good ' || good || ' has no transport_rate, so it is not delivered' as cause
from known_goods
semi join listed using (good_no)
where transport_rate is null
union all
select
    'enterprise '
    || enterprise
    || ' has no latitude and longitude, so it neither delivers nor receives' as cause
from known_enterprises
semi join listed using (enterprise_no)
where latitude is null or longitude is null
order by cause
