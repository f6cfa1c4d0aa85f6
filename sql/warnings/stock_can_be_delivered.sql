-- No stock has expired, or belongs to somebody else.
select
    place(raw_files.file, min(stock.line)) || format(
        'stock that {} is not counted, on {} {}',
        if(stock.is_anothers, 'has another owner', 'has expired'),
        count(*),
        if(count(*) = 1, 'row', 'rows')
    ) as cause
from staged_inventory as stock
inner join raw_files using (file_no)
where (stock.is_anothers or stock.has_expired) and stock.problem is null
group by raw_files.file, stock.is_anothers
order by cause
