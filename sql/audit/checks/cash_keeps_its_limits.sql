-- No enterprise pays in more than its limit, and all payments stay within the budget.
select
    format(
        '{} pays in {} {} and is paid {}, outside its limit',
        enterprise,
        cash.paid_in,
        currency,
        cash.paid_out
    ) as fault
from cash
left join liquidity using (enterprise, currency)
where cash.paid_in > coalesce(liquidity.cash_limit, 0) or least(cash.paid_in, cash.paid_out) <> 0
union all
select
    format(
        '{} {} is paid in, past the budget of {}',
        sum(cash.paid_in),
        currency,
        currencies.cash_budget
    ) as fault
from cash
inner join currencies using (currency)
group by currency, currencies.cash_budget
having sum(cash.paid_in) > currencies.cash_budget
