-- Every enterprise, good and currency in the plan is listed, and none sits out.
select format('{} is not among the enterprises that take part', statements.enterprise) as fault
from statements
left join enterprises using (enterprise)
where enterprises.is_excluded is not false or enterprises.sits_out is not null
union all
select distinct format('{} is not among the goods', listings.good) as fault
from solved_listings as listings
anti join goods using (good)
union all
select distinct format('{} is not among the currencies', statements.currency) as fault
from statements
anti join currencies using (currency)
