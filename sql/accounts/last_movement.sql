-- The latest movement for the wanted member and currency that a statement has shown, or that was
-- recorded by hand.
select *
from entries
where
    origin in (select origins.wanted from origins)
    and cause in ('received', 'sent', 'returned')
    and reverses is null
    and enterprise in (select payees.wanted from payees)
    and currency in (select currencies.wanted from currencies)
order by date desc, length(entry_id) desc, entry_id desc
limit 1
