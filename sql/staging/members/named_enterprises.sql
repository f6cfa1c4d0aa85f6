-- One row per text by which the settings or an earlier plan name an enterprise, and the one that
-- it is tonight.
-- Key: former_id, enterprise_no
select
    former_id,
    id_no as enterprise_no,
    distance < 2 as is_by_id, -- the text is its id, or one of its aliases
    distance < 4 as is_by_spelling -- and not by dropping zeros
from numbered_successors
where kind = 'enterprise' and used_by is null
qualify distance = min(distance) over (partition by former_id)
