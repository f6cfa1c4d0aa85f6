-- One row per enterprise and purpose for which the journal uses its own account code.
select known_enterprises.enterprise, own_accounts.purpose, own_accounts.account
from own_accounts
inner join known_enterprises using (enterprise_no)
order by all
