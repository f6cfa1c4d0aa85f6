-- One row per payment or fee of the open plan, as it moves at the bank: positive if the member is
-- paid. A plan of format 1 has only the amounts.
with moving as (
    select
        enterprise,
        currency as market,
        if(cash.paid_in > 0, 'pay-in', 'payout') as cause,
        coalesce(payments.home_currency, currency) as home_currency,
        if(cash.paid_in > 0, -1, 1) * coalesce(payments.home_amount, cash.paid_in + cash.paid_out)
            as amount,
        payments.reference
    from cash
    left join payments using (enterprise, currency)
    union all
    select
        enterprise,
        currency as market,
        'fee' as cause,
        home_currency,
        -home_amount as amount,
        reference
    from fees
)

select moving.*, enterprises.iban
from moving
inner join enterprises using (enterprise)
order by moving.cause = 'fee', enterprise, moving.market
