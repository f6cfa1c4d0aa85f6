-- One row per former id and an enterprise or good of tonight's that it may have become.
-- Key: kind, former_id, id, used_by
select successors.*, identifiers.id_no
from successors
inner join identifiers using (kind, id)
