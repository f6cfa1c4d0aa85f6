-- One row per enterprise: where it is. NaN marks a missing position.
select
    zone_no as zone,
    coalesce(latitude, 'nan'::double) as latitude,
    coalesce(longitude, 'nan'::double) as longitude
from known_enterprises
order by enterprise_no
