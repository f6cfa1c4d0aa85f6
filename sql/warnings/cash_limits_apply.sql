-- No cash limit or budget is set aside by net_payments.
select distinct
    'with net_payments, each member pays its whole net debt; the liquidity feed is not used'
        as cause
from staged_liquidity
where getvariable('net_payments')
union all
select 'with net_payments, the liquidity_budget caps nothing' as cause
where getvariable('net_payments') and len(getvariable('budgeted_currencies')::varchar[]) > 0
order by cause
