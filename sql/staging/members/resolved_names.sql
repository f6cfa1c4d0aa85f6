-- One row per way in which a row can name an enterprise or a good, with its number. A reading for
-- one writer or with a name comes before the shared one.
-- Key: kind, spelling, is_shared, written_by, name
with together as (
    select kind, spelling, method, id_key, factor, true as is_shared from shared_resolved_names
    union all by name
    select * exclude (uses, id), false as is_shared from own_resolved_names
)

select together.*, identifiers.id_no, identifiers.id
from together
left join identifiers using (kind, id_key)
