-- The latest entries of the wanted members.
select *
from entries
where enterprise in (select members.wanted from members)
order by date desc, entry_id desc
limit 100
