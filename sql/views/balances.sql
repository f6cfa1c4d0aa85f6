-- One row per member and currency that has had an entry. Cash is positive if the operator owes it.
create or replace view balances as
select
    enterprise,
    currency,
    sum(if(account = 'cash', amount, 0)) as cash,
    sum(if(account = 'credit', amount, 0)) as credit
from entries
where account <> 'income'
group by enterprise, currency;

-- One row per currency in which the operator has money of its own. With the members' cash, its
-- balance adds up to what is at the bank.
create or replace view income as
select
    currency,
    sum(if(cause = 'fee', amount, 0)) as fees,
    sum(if(cause = 'cashed out', amount, 0)) as cashed_out,
    sum(if(cause = 'written off', amount, 0)) as written_off,
    sum(if(cause in ('fee', 'cashed out', 'written off'), 0, amount)) as moved,
    sum(amount) as balance
from entries
where account = 'income'
group by currency;
