-- One row per change of a member's balance. A file counts only once an event names it.
create or replace view entries as
select
    events.sequence,
    events.recorded_at,
    events.recorded_by,
    stored.* exclude (filename)
from
    read_parquet(
        out_path('history/*.entries.parquet'),
        filename = true,
        union_by_name = true,
        hive_partitioning = false
    ) as stored
inner join events on parse_filename(stored.filename) = (events.attachments ->> 'entries');
