-- Every member that has sent its own list before has sent it tonight.
select
    format(
        '{} has reported before, but tonight has sent no {}; if it has stopped for good, '
        || 'name it in the setting stopped_reporting',
        known_enterprises.enterprise,
        string_agg(known_senders.list, ', no ' order by known_senders.list)
    ) as cause
from known_senders
inner join known_enterprises using (enterprise_no)
where known_senders.state = 'missing' and not known_enterprises.is_excluded
group by known_enterprises.enterprise
order by known_enterprises.enterprise
