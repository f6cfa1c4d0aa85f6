-- One row per account code of an enterprise's own in the old plan.
select known_enterprises.enterprise_no, old_accounts.purpose, old_accounts.account
from old_accounts
inner join known_enterprises using (enterprise)
