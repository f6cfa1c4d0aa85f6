-- Each payment is the cash that the plan moves, converts half up, and has the right account and a
-- reference of its own.
with homes as (
    select * exclude (currency), currency as home_currency from exchanges
),

judged as (
    select
        enterprise,
        currency,
        payments.amount = cash.paid_in + cash.paid_out
        and payments.direction = if(cash.paid_in > 0, 'pays', 'is paid')
        and coalesce(payments.iban, '') = upper(regexp_replace(
            concat(if(cash.paid_in > 0, getvariable('operator_iban')::varchar, enterprises.iban)),
            '[\s\pZ\x0b\x1c-\x1f\x85.-]', '', 'g'
        ))
        and if(
            payments.home_currency = currency,
            payments.home_amount = payments.amount,
            payments.home_currency = enterprises.home_currency
            and homes.settlement_currency = currency
            and payments.home_amount % homes.own_unit = 0
            and is_nearest(payments.home_amount - payments.amount * homes.rate, homes.own_unit)
        )
        and count(*) over (partition by payments.reference) = 1 as is_true
    from payments
    full join cash using (enterprise, currency)
    left join homes on payments.home_currency = homes.home_currency
    left join enterprises using (enterprise)
    where getvariable('format_version') > 1
)

select format('the payment of {} in {} is wrong or missing', enterprise, currency) as fault
from judged
where is_true is not true
