-- One row per line of earlier statements that was booked within ten days of the wanted ones. A bank
-- may date an entry a little differently in its notification and in its statement.
select *
from bank_lines
where
    date >= (select min(days.wanted) - 10 from days)
    and date <= (select max(days.wanted) + 10 from days)
order by string_split(line_id, '.')::bigint[]
