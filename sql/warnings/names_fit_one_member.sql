-- No name, tax id or alias in the rows fits more than one member or good.
select
    format(
        '"{}" fits more than one {}, so it counts as none of them; give it one alias',
        id,
        if(kind = 'good', 'good', 'member')
    ) as cause
from identifiers
where is_ambiguous and not is_listed
order by kind, id
