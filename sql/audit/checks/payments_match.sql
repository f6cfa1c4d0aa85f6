-- Each payment is the cash that the plan moves, converts exactly, and has the right account and a
-- reference of its own.
with homes as (
    select * exclude (currency), currency as home_currency from exchanges
),

-- Invoices in the member's own currency count as they stand, and only the rest is converted.
own_invoices as (
    select
        enterprise,
        sides.currency,
        sum(sign(sides.given) * sides.original_amount) as own_amount,
        sum(sides.given) as own_value
    from sides
    inner join enterprises using (enterprise)
    where
        sides.purpose in ('payables', 'receivables')
        and sides.original_currency = enterprises.home_currency
        and getvariable('format_version') > 2
    group by enterprise, sides.currency
),

judged as (
    select
        enterprise,
        currency,
        if(cash.paid_in > 0, -1, 1) as side,
        payments.home_amount - side * coalesce(own_invoices.own_amount, 0)
        - (payments.amount - side * coalesce(own_invoices.own_value, 0)) * homes.rate as error,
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
            and payments.home_amount >= 0
            and case
                when is_nearest(error, homes.own_unit) then true
                when error > 0 then payments.home_amount = 0
                -- A payer that is at its limit pays what that allows.
                else cash.paid_in > 0 and (getvariable('is_amendment') or (
                    not settles_all() and payments.home_amount
                    >= payments.amount * homes.rate - homes.own_unit
                ))
            end
        )
        and count(*) over (partition by payments.reference) = 1 as is_true
    from payments
    full join cash using (enterprise, currency)
    left join homes on payments.home_currency = homes.home_currency
    left join own_invoices using (enterprise, currency)
    left join enterprises using (enterprise)
    where getvariable('format_version') > 1
)

select format('the payment of {} in {} is wrong or missing', enterprise, currency) as fault
from judged
where is_true is not true
