-- One row per enterprise and list that it has sent, tonight or before.
select enterprise, list, state, is_file
from listed_senders
order by enterprise, list
