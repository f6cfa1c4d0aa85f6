-- Every enterprise that has its own account codes or DATEV numbers is named by a feed.
with clients as (
    select unnest(getvariable('datev_clients')::varchar[]) as given_id
)

select distinct format('own_accounts are set for {}, which no feed names', given_id) as cause
from own_accounts
where enterprise_no is null
union all
select format('datev is set for {}, which is the id of no enterprise', clients.given_id) as cause
from clients
anti join known_enterprises on match_key(clients.given_id) = match_key(known_enterprises.enterprise)
order by cause
