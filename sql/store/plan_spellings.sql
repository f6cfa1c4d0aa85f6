-- One row per text by which the open plan knows an enterprise or a good.
select kind, id, spelling, used_by from spellings
union all
select 'enterprise' as kind, enterprise as id, enterprise as spelling, null as used_by
from enterprises
union all
select 'good' as kind, good as id, good as spelling, null as used_by from goods
