-- One row per input row that was left out, with the reason and the row as given.
select feed, file, line, reason, given
from rejected_rows
order by file_no, line
