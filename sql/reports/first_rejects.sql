-- One row per rejected row, for the first few of each feed.
select feed, file, line, reason, given
from rejects
qualify row_number() over (partition by feed order by file, line, reason) <= getvariable('most')
order by feed, file, line, reason
