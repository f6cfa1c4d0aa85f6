-- One row per state of tonight's senders, with their ids. A sender's worst list decides.
with worst as (
    select
        known_enterprises.enterprise,
        case
            when bool_or(known_senders.state = 'unreadable') then 'unreadable'
            when bool_or(known_senders.state = 'missing') then 'missing'
            else 'reported'
        end as state
    from known_senders
    inner join known_enterprises using (enterprise_no)
    group by known_enterprises.enterprise
)

select state, list(enterprise order by enterprise) as enterprises
from worst
group by state
