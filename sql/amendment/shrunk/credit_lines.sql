-- One row per member that could use credit. It now draws or gains at most what it did before.
select
    old_credit.currency,
    enterprise_no,
    held_credit.balance_minor,
    in_minor(
        least(old_credit.balance_before, old_credit.balance_after), getvariable('credit_decimals')
    ) as lowest_minor,
    in_minor(
        greatest(old_credit.balance_before, old_credit.balance_after),
        getvariable('credit_decimals')
    ) as highest_minor
from old_credit
inner join known_enterprises using (enterprise)
inner join held_credit using (enterprise_no)
where known_enterprises.sits_out is null
