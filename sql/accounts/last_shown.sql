-- The latest movement that a statement has shown for the wanted member and currency.
select *
from entries
where
    origin = 'statement'
    and cause <> 'on trust'
    and reverses is null
    and enterprise in (select payees.wanted from payees)
    and currency in (select currencies.wanted from currencies)
order by date desc, entry_id desc
limit 1
