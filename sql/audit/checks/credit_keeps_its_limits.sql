-- Members draw as much credit as others gain, and no balance passes a limit or goes further beyond.
with agreed as (
    select
        enterprise,
        sum(amount) filter (where kind = 'credit_drawn') as drawn,
        sum(amount) filter (where kind = 'credit_gained') as gained
    from ceilings
    group by enterprise
),

allowed as (
    select
        credit.*,
        least(credit.balance_before, -coalesce(members.credit_limit, 0)) as floor,
        greatest(credit.balance_before, coalesce(members.credit_cap, 0)) as roof,
        if(getvariable('is_amendment'), credit.balance_before - coalesce(agreed.drawn, 0), floor)
            as true_lowest,
        if(getvariable('is_amendment'), credit.balance_before + coalesce(agreed.gained, 0), roof)
            as true_highest
    from credit
    left join enterprises as members using (enterprise)
    left join agreed using (enterprise)
)

select
    format(
        'the credit of {} goes from {} to {} {}, which its limits do not allow',
        enterprise, balance_before, balance_after, currency
    ) as fault
from allowed
where
    balance_after not between greatest(floor, lowest) and least(roof, highest)
    or currency <> getvariable('credit_currency')
union all
select format('the range stated for the credit of {} is not its own', enterprise) as fault
from allowed
where lowest <> true_lowest or highest <> true_highest
union all
select format('all credit changes by {}', sum(balance_after - balance_before)) as fault
from credit
having sum(balance_after - balance_before) <> 0
