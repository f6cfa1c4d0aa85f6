-- One row per enterprise and list that it sends, by id. Without a register, a sender that nobody
-- names tonight is missing all the same.
-- Key: enterprise, list
with stopped as (
    select match_key(unnest(getvariable('stopped_reporting')::varchar[])) as enterprise_key
)

select known_enterprises.enterprise, senders.list, senders.state, senders.is_file
from known_senders as senders
inner join known_enterprises using (enterprise_no)
union all
select raw_senders.enterprise, raw_senders.list, 'missing' as state, bool_or(is_file) as is_file
from raw_senders
anti join named_enterprises as named
    on raw_senders.enterprise = named.former_id and named.is_by_spelling
anti join stopped on match_key(raw_senders.enterprise) = stopped.enterprise_key
where
    raw_senders.first_night <= getvariable('night') and not exists (select 1 from raw_enterprises)
group by raw_senders.enterprise, raw_senders.list
