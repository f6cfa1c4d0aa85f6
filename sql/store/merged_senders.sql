-- One row per enterprise and list that it has ever sent.
select enterprise, list, is_file, min(first_night) as first_night
from new_senders
group by enterprise, list, is_file
