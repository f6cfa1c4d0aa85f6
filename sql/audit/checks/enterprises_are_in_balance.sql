-- Every enterprise gives exactly what it gets.
select
    format(
        '{} {} {} {} more than it {}',
        enterprise,
        if(sum(given) > 0, 'gives', 'gets'),
        abs(sum(given)),
        currency,
        if(sum(given) > 0, 'gets', 'gives')
    )
        as fault
from turnovers
group by enterprise, currency
having sum(given) <> 0
