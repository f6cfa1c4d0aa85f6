-- One row per line of the open plan's journal. An entry of cash has the day on which it is due.
with cash_entries as (
    select entry_id from journal
    where purpose = 'cash'
)

select
    * replace (
        entry_id || getvariable('suffix') as entry_id,
        if(
            entry_id in (select cash_entries.entry_id from cash_entries),
            getvariable('posted_on'),
            date
        ) as date
    ),
    null::varchar as reverses
from journal
