-- Every enterprise that has its own account codes is named by a feed.
select distinct format('own_accounts are set for {}, which no feed names', given_id) as cause
from own_accounts
where enterprise_no is null
order by cause
