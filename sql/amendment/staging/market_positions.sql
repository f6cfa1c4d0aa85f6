-- One row per listing of the old plan that takes part. It is already converted.
select * from positions
where sits_out is null
