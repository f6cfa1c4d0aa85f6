-- One row per other text by which an enterprise or a good goes, in the rows or in the register.
select kind, id, spelling, used_by
from known_spellings
where spelling <> id
order by all
