-- One row per enterprise and currency: its node, the cash that it could pay in, and its place.
-- Without lanes all share one place. By distance, whoever has no position has none.
select
    currency,
    enterprise,
    (row_number() over (order by currency, enterprise))::integer as node,
    least(coalesce(liquidity.cash_limit, 0), currencies.cash_budget) as cash_limit,
    case getvariable('transport')
        when 'lanes' then enterprises.zone
        when 'none' then ''
        else if(enterprises.latitude + enterprises.longitude is null, null, '')
    end as place
from statements
inner join enterprises using (enterprise)
inner join currencies using (currency)
left join liquidity using (enterprise, currency)
