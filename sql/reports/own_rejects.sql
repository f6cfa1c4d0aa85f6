-- One row per rejected row of a file that may be that of the variable `enterprise`.
select file, line, reason from rejects
where contains(lower(file), lower(getvariable('enterprise')))
order by file, line
