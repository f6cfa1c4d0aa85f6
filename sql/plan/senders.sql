-- One row per enterprise and list that it has sent, tonight or before.
select known_enterprises.enterprise, known_senders.list, known_senders.state, known_senders.is_file
from known_senders
inner join known_enterprises using (enterprise_no)
order by enterprise_no, known_senders.list
