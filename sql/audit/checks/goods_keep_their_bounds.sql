-- No enterprise delivers more than its supply, or receives more than its demand.
select
    format(
        '{} moves {} {} of {}, past its {} of {}', enterprise, moved, currency, good, side, amount
    ) as fault
from solved_listings
where moved > amount
union all
select format('{} both offers and wants {} in {}', enterprise, good, currency) as fault
from solved_listings
group by enterprise, good, currency
having count(*) > 1
