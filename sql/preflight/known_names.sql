-- One row per member or good of the catalogue. Without a register, the senders are the members.
select 'enterprise' as kind, enterprise as id, name
from known_enterprises
where is_registered or (is_sender and not exists (select 1 from raw_enterprises))
union all
select 'good' as kind, good as id, name
from known_goods
semi join staged_goods using (good_no)
order by kind, id
