-- One row per line that a night has seen booked.
select * from new_sightings
