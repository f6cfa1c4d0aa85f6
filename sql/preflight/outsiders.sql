-- One row per party that is not in the register, and sits out.
select enterprise from known_enterprises
where not is_registered and sits_out is not null
order by enterprise
