-- One row per text by which the settings or an earlier plan name an enterprise, and the one that
-- it is tonight.
select
    successors.former_id,
    identifiers.id_no as enterprise_no,
    successors.distance < 4 as is_by_spelling -- and not by dropping zeros
from successors
inner join identifiers using (kind, id)
where kind = 'enterprise' and successors.used_by is null
qualify successors.distance = min(successors.distance) over (partition by successors.former_id)
