-- One row per delivery or invoice that a plan remembers. A night reads each kind on its own.
select * from new_sales
order by kind, held_by
