-- One row per line of the plan that was amended: no line may be larger now.
select * from old_lines
order by all
