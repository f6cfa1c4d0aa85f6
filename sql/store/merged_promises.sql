-- One row per promise. A night reads each kind on its own.
select * from new_promises
order by kind
