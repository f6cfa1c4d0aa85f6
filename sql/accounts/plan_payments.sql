-- One row per payment of the open plan, as it moves at the bank: positive if the member is paid.
-- A plan of format 1 has only the amounts.
select
    enterprise,
    currency as market,
    coalesce(payments.home_currency, currency) as home_currency,
    if(cash.paid_in > 0, -1, 1) * coalesce(payments.home_amount, cash.paid_in + cash.paid_out)
        as amount,
    payments.reference,
    enterprises.iban
from cash
left join payments using (enterprise, currency)
inner join enterprises using (enterprise)
order by enterprise, currency
