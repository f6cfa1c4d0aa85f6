-- One row per state of tonight's senders, with their ids. A sender's worst list decides.
with worst as (
    select
        enterprise,
        case
            when bool_or(state = 'unreadable') then 'unreadable'
            when bool_or(state = 'missing') then 'missing'
            else 'reported'
        end as state
    from listed_senders
    group by enterprise
)

select state, list(enterprise order by enterprise) as enterprises
from worst
group by state
