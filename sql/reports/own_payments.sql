-- One row per chosen enterprise and market: what it pays or is paid, with its fee counted in.
-- A plan of format 1 has only the amounts.
with netted as (
    select
        enterprise,
        currency,
        coalesce(payments.home_currency, fees.home_currency, currency) as home_currency,
        coalesce(cash.paid_in - cash.paid_out, 0) + coalesce(fees.fee, 0) as owed,
        coalesce(payments.home_amount, cash.paid_in + cash.paid_out, 0) as home_moved,
        if(cash.paid_in > 0, home_moved, 0) as home_pay_in,
        coalesce(fees.home_amount, 0) as home_fee,
        if(cash.paid_in > 0, home_moved, -home_moved) + home_fee as home_owed,
        home_owed > 0 and coalesce(cash.paid_in, 0) = 0 as pays_only_a_fee,
        payments.iban,
        payments.bic,
        if(pays_only_a_fee, fees.reference, payments.reference) as reference
    from cash
    full join fees using (enterprise, currency)
    left join payments using (enterprise, currency)
    where enterprise in (select unnest(getvariable('enterprises')::varchar[]))
)

select
    * exclude (owed, home_moved, home_owed),
    home_owed > 0 or (home_owed = 0 and owed > 0) as pays,
    abs(owed) as amount,
    abs(home_owed) as home_amount
from netted
order by enterprise, currency
