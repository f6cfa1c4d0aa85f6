-- One row per enterprise that any feed names.
select enterprise, name, zone, latitude, longitude, is_excluded
from known_enterprises
order by enterprise_no
