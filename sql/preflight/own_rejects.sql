-- One row per rejected row of one file.
select line, reason from rejected_rows
where file = $file
order by line
