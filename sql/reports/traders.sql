-- One row per enterprise and currency: its node, the cash and credit that it could move, and its
-- place. Without lanes all share one place. By distance, whoever has no position has none.
select
    currency,
    enterprise,
    (row_number() over (order by currency, enterprise))::integer as node,
    least(coalesce(liquidity.cash_limit, 0), currencies.cash_budget) as cash_limit,
    coalesce(credit.balance_before - credit.lowest, 0) as can_draw,
    coalesce(credit.highest - credit.balance_before, 0) as can_gain,
    case getvariable('transport')
        when 'lanes' then enterprises.zone
        when 'none' then ''
        else if(enterprises.latitude + enterprises.longitude is null, null, '')
    end as place
from statements
inner join enterprises using (enterprise)
inner join currencies using (currency)
left join liquidity using (enterprise, currency)
left join credit using (enterprise, currency)
