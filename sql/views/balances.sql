-- One row per member and currency that has had an entry. Cash is positive if the operator owes it.
create or replace view balances as
select
    enterprise,
    currency,
    sum(if(account = 'cash', amount, 0)) as cash,
    sum(if(account = 'credit', amount, 0)) as credit
from entries
group by enterprise, currency;
