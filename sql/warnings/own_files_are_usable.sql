-- No member sits out because its own file cannot be read.
select
    known_enterprises.enterprise || if(own_files.is_missing, ' lacks a list: ', ' sits out: ')
    || unnest(own_files.faults) as cause
from own_files
inner join known_enterprises using (enterprise_no)
where
    getvariable('on_bad_file') = 'sit_out' or known_enterprises.is_excluded or own_files.is_forgiven
order by own_files.file_no
