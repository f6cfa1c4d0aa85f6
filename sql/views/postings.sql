-- One row per posting that an accounting system should have booked.
create or replace view postings as
select *
from read_parquet(out_path('postings/*.parquet'), union_by_name = true, hive_partitioning = false);
