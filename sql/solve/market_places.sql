-- One row per enterprise: where it is, and a hash of its id. NaN marks a missing position.
select
    zone_no as zone,
    coalesce(latitude, 'nan'::double) as latitude,
    coalesce(longitude, 'nan'::double) as longitude,
    stable_hash(enterprise) as hash
from known_enterprises
order by enterprise_no
