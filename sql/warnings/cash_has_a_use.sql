-- Cash is offered only in currencies that have debts or goods.
select
    place(raw_files.file, offered.line)
    || 'cash is offered in '
    || offered.currency
    || ', which has no debts or goods' as cause
from staged_liquidity as offered
inner join raw_files using (file_no)
anti join traded_currencies using (currency)
where offered.problem is null
qualify row_number() over (partition by offered.currency order by offered.file_no, offered.line) = 1
order by offered.currency
