-- One row per attempt to mail a member its notice.
create or replace view mail as
select *
from
    read_json(
        out_path('mail/*.jsonl'),
        format = 'newline_delimited',
        ignore_errors = true,
        hive_partitioning = false,
        columns = {
            'plan_id': 'varchar',
            'enterprise': 'varchar',
            'state': 'varchar',
            'address': 'varchar',
            'sent_at': 'timestamptz',
            'refusal': 'varchar'
        }
    )
where sent_at is not null;
