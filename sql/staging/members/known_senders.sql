-- One row per enterprise and list that it sends tonight or has sent before, as a file of its own or
-- as rows that it is named to have reported.
-- Key: enterprise_no, list
with tonight (enterprise_no, list, is_file, is_unreadable) as (
    select enterprise_no, list, true, faults is not null from own_files
    where not is_missing
    union all
    select distinct debtor_no, 'payables', false, false from staged_ledger
    where reporter = 'debtor'
    union all
    select distinct creditor_no, 'receivables', false, false from staged_ledger
    where reporter = 'creditor'
),

stopped as (
    select enterprise_no from named_enterprises
    where list_contains(getvariable('stopped_reporting')::varchar[], former_id)
),

earlier as (
    select named.enterprise_no, raw_senders.list, raw_senders.is_file
    from raw_senders
    inner join named_enterprises as named on raw_senders.enterprise = named.former_id
    anti join stopped using (enterprise_no)
    where raw_senders.first_night <= getvariable('night') and named.is_by_spelling
    union all
    select enterprise_no, list, true as is_file from own_files
    where is_missing
),

together as (
    select *, true as is_sent from tonight
    union all by name
    select *, false as is_sent from earlier
)

select
    enterprise_no,
    list,
    coalesce(bool_or(is_file) filter (where is_sent), bool_or(is_file)) as is_file,
    case
        when bool_or(is_unreadable) then 'unreadable'
        when bool_or(is_sent) then 'sent'
        -- Rows in a shared file cannot make an empty list, so any others speak for it.
        when
            not bool_or(is_file) and enterprise_no in (select tonight.enterprise_no from tonight)
            then 'sent'
        else 'missing'
    end as state
from together
group by enterprise_no, list
