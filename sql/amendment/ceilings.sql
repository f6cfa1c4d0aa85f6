-- One row per line of the plan that was amended: no line may be larger now.
select * from agreed_lines
order by all
