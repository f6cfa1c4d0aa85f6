-- One row per payment of the chosen enterprises. A plan of format 1 has only the amounts.
select
    enterprise,
    currency,
    cash.paid_in > 0 as pays,
    cash.paid_in + cash.paid_out as amount,
    coalesce(payments.home_currency, currency) as home_currency,
    coalesce(payments.home_amount, cash.paid_in + cash.paid_out) as home_amount,
    payments.iban,
    payments.bic,
    payments.reference,
    payments.date
from cash
left join payments using (enterprise, currency)
where enterprise in (select unnest(getvariable('enterprises')::varchar[]))
order by enterprise, currency
