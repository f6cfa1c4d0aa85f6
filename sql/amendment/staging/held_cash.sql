-- No rows: the old plan's budget is already less what was held.
select currency, 0 as amount_minor from old_currencies
where false
