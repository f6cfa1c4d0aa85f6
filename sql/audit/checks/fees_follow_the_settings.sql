-- Each member's fee is the rate times what it gets in set-offs and goods, and at least the minimum.
with bases as (
    select enterprise, currency, -sum(given) as basis
    from turnovers
    where purpose in ('payables', 'purchases')
    group by enterprise, currency
),

-- In minor units.
due as (
    select
        bases.*,
        billionths(currencies.minor_unit) as unit_e9,
        if(
            bases.basis > 0 and billionths(bases.basis) >= getvariable('fee_free_below_e9'),
            greatest(
                (billionths(bases.basis) // unit_e9 * getvariable('fee_rate_e9') + 500000000)
                // 1000000000,
                (getvariable('fee_minimum_e9') + unit_e9 // 2) // unit_e9
            ),
            0
        ) as fee_minor
    from bases
    inner join currencies using (currency)
),

judged as (
    select
        enterprise,
        coalesce(due.currency, fees.currency) as currency,
        if(
            fees.fee is null,
            due.fee_minor = 0,
            billionths(fees.fee) = due.fee_minor * due.unit_e9
            and fees.basis = due.basis
            and count(*) over (partition by fees.reference) = 1
            and if(
                fees.home_currency = fees.currency,
                fees.home_amount = fees.fee,
                fees.home_currency = enterprises.home_currency
                and homes.settlement_currency = fees.currency
                and is_nearest(fees.home_amount - fees.fee * homes.rate, homes.own_unit)
            )
        ) as is_true
    from due
    full join fees using (enterprise, currency)
    left join enterprises using (enterprise)
    left join exchanges as homes on fees.home_currency = homes.currency
)

select format('the fee of {} in {} is wrong or missing', enterprise, currency) as fault
from judged
where is_true is not true
