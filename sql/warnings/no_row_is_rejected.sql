-- Every input row could be used.
select place(file, line) || 'rejected: ' || reason as cause
from rejected_rows
order by file_no, line
