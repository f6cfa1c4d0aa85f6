-- Cash is offered and budgeted, and deliveries are limited, only in currencies that have
-- debts or goods.
with offered as (
    select * from staged_liquidity
    where problem is null
),

budgeted as (
    select unnest(getvariable('budgeted_currencies')::varchar[]) as currency
),

limited as (
    select unnest(getvariable('min_delivery_currencies')::varchar[]) as currency
)

select
    place(raw_files.file, offered.line)
    || format('cash is offered in {}, which has no debts or goods', offered.currency) as cause
from offered
inner join raw_files using (file_no)
anti join traded_currencies using (currency)
qualify row_number() over (partition by offered.currency order by offered.file_no, offered.line) = 1
union all
select
    format('the liquidity_budget in {} caps nothing: it has no debts or goods', currency) as cause
from budgeted
anti join traded_currencies using (currency)
where exists (select 1 from offered)
union all
select format('the min_delivery in {} limits nothing: it has no debts or goods', currency) as cause
from limited
anti join traded_currencies using (currency)
order by cause
