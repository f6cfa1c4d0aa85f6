-- Views over every published plan. Either work in the output folder, or first say where it is:
--     set variable barter_out = '/path/to/out';
create or replace macro out_path(relative) as
regexp_replace(coalesce(getvariable('barter_out'), '.'), '[\[*?]', '[\0]', 'g') || '/' || relative;

-- One row per event, of a plan or of the accounts. While files are being packed, two may hold it.
create or replace view events as
select distinct on (sequence) *
from
    read_json(
        out_path('history/*.json'),
        format = 'newline_delimited',
        hive_partitioning = false,
        columns = {
            'sequence': 'bigint',
            'recorded_at': 'timestamptz',
            'recorded_by': 'varchar',
            'plan_id': 'varchar',
            'action': 'varchar',
            'enterprise': 'varchar',
            'booked_from': 'date',
            'replaces': 'varchar',
            'objections': 'json',
            'grounds': 'json',
            'failure': 'json',
            'released': 'json',
            'record': 'json',
            'attachments': 'json'
        }
    )
order by sequence;

-- One row per event in a plan's life.
create or replace view history as
select * exclude (failure, released, record, attachments)
from events
where action in ('proposed', 'approved', 'cancelled', 'booked', 'withdrawn');

-- One row per plan. The latest is the latest night's newest plan that is not cancelled.
create or replace view plans as
with steps as (
    select * from history
    where action <> 'withdrawn'
    union all by name
    select sequence, replaces as plan_id, 'cancelled' as action, plan_id as replaced_by
    from history
    where replaces is not null
),

states as (
    select
        plan_id,
        left(plan_id, 10)::date as date,
        coalesce(
            arg_max(action, sequence) filter (
                where (action <> 'proposed' or replaces is not null) and enterprise is null
            ),
            'proposed'
        ) as state,
        min(recorded_at) as published_at,
        arg_max(booked_from, sequence) filter (where enterprise is null) as booked_from,
        max(sequence) filter (where action = 'proposed' or replaces is not null) as last_proposed,
        max(replaces) as replaces,
        if(state = 'cancelled', arg_max(replaced_by, sequence), null) as replaced_by
    from steps
    group by plan_id
)

select
    * exclude (last_proposed, replaces, replaced_by),
    state <> 'cancelled'
    and row_number() over (order by state = 'cancelled' asc, date desc, last_proposed desc)
    = 1 as is_latest,
    replaces,
    replaced_by,
    if(
        state = 'proposed',
        lead(plan_id) over (partition by state = 'cancelled' order by date, last_proposed),
        null
    ) as superseded_by,
    state in ('approved', 'booked') or (
        state = 'proposed'
        and row_number() over (
            partition by date
            order by state = 'cancelled' asc, state = 'proposed' asc, last_proposed desc
        ) = 1
    ) as is_current
from states;
