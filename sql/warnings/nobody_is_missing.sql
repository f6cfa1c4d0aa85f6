-- Every member that has sent its own list before has sent it tonight.
select
    format(
        '{} has reported before, but tonight has sent no {}; if it has stopped for good, '
        || 'name it in the setting stopped_reporting',
        enterprise,
        string_agg(listed_senders.list, ', no ' order by listed_senders.list)
    ) as cause
from listed_senders
left join known_enterprises using (enterprise)
where listed_senders.state = 'missing' and known_enterprises.is_excluded is not true
group by enterprise
order by enterprise
