-- One row per enterprise that any feed names, and why it sits out if it does. One without a zone is
-- a zone of its own.
-- Key: enterprise_no
with senders as (
    select
        enterprise_no,
        bool_or(state = 'unreadable') as is_unreadable,
        bool_and(state = 'missing') and bool_or(is_file and list in ('payables', 'receivables'))
            as is_missing,
        bool_or(state = 'missing' and is_file and list = 'payables') as lacks_payables
    from known_senders
    group by enterprise_no
),

named_centrally as (
    select debtor_no as enterprise_no from staged_ledger
    where reporter = 'other'
    union
    select creditor_no as enterprise_no from staged_ledger
    where reporter = 'other'
    union
    select enterprise_no from numbered_rows
    union
    select enterprise_no from staged_liquidity
),

excluded as (
    select distinct enterprise_no from named_enterprises
    where list_contains(getvariable('excluded_enterprises')::varchar[], former_id)
),

objected as (
    select distinct enterprise_no from numbered_objections
    where kind = 'enterprise'
),

described as (
    select
        ids.id_no as enterprise_no,
        ids.id as enterprise,
        listed.* exclude (file_no, line, problem, is_copy, enterprise_no, zone),
        coalesce(listed.zone, ids.id) as zone,
        coalesce(match_key(listed.zone), ids.id_key) as zone_key,
        ids.is_listed as is_registered,
        senders.enterprise_no is not null as is_sender,
        coalesce(excluded.enterprise_no, objected.enterprise_no) is not null as is_excluded,
        case
            when objected.enterprise_no is not null then 'an objection to one of its parties stands'
            when is_excluded then 'the operator left one of its parties out'
            when senders.is_unreadable then 'a party''s file cannot be read'
            when senders.is_missing and getvariable('confirmed_by') is null
                then 'a party is missing tonight'
            -- What it owes is unknown, so it could be paid cash where it should pay.
            when
                senders.lacks_payables
                and coalesce(getvariable('confirmed_by') <> 'creditor', true)
                and (getvariable('net_payments') or exists (select 1 from raw_liquidity))
                then 'a party''s payables are missing tonight'
            when is_registered then null
            when ids.is_ambiguous then 'a party''s name fits several members'
            when not getvariable('members_only') then null
            when ids.is_own_number then 'a partner number has no alias'
            when
                getvariable('members_only') or (
                    exists (select 1 from raw_enterprises)
                    and not is_sender
                    and named_centrally.enterprise_no is null
                )
                then 'a party is not a member'
        end as sits_out
    from identifiers as ids
    left join staged_enterprises as listed
        on ids.id_no = listed.enterprise_no and listed.problem is null and not listed.is_copy
    left join senders on ids.id_no = senders.enterprise_no
    left join excluded on ids.id_no = excluded.enterprise_no
    left join objected on ids.id_no = objected.enterprise_no
    left join named_centrally on ids.id_no = named_centrally.enterprise_no
    where ids.kind = 'enterprise'
)

select
    * replace (min(zone) over (partition by zone_key) as zone),
    (dense_rank() over (order by zone_key) - 1)::integer as zone_no
from described
