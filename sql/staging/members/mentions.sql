-- One row per text that any feed gives for an enterprise or a good. `uses` counts the rows that
-- are about it. A shared text stands somewhere else than as a counterparty in a member's export.
-- Key: kind, spelling
with ledger as not materialized (
    select raw_ledger.*, raw_files.side
    from raw_ledger
    inner join raw_files using (file_no)
),

parties (spelling, uses, is_shared) as (
    select debtor, count(*), bool_or(side is distinct from 'receivables') from ledger
    group by debtor
    union all
    select creditor, count(*), bool_or(side is distinct from 'payables') from ledger
    group by creditor
    union all
    select distinct reported_by, 0, true from raw_ledger
    union all
    select distinct debtor_name, 0, false from raw_ledger
    union all
    select distinct creditor_name, 0, false from raw_ledger
    union all
    -- A readable list of goods may be anybody's, whatever its file's name.
    select owner, (side is not null or faults is not null)::integer, true from raw_files
    union all
    select enterprise, 1, true from listed_rows
    union all
    select used_by, 0, true from raw_units
    union all
    select enterprise, 1, true from raw_liquidity
    union all
    select enterprise, 1, true from raw_enterprises
    union all
    select unnest([seller, buyer]), 1, true from open_failures
    union all
    select unnest([enterprise, used_by]), 0, true from raw_aliases
),

wares (spelling, uses, is_shared) as (
    select listed_rows.good, 1, coalesce(listed_rows.enterprise <> raw_files.owner, true)
    from listed_rows
    inner join raw_files using (file_no)
    union all
    select good, 1, true from raw_transport
    union all
    select good, 1, true from raw_goods
    union all
    select good, 0, true from raw_aliases
    union all
    select good, 0, false from raw_units
),

together as (
    select 'enterprise' as kind, * from parties
    union all
    select 'good' as kind, * from wares
),

counted as (
    select kind, spelling, sum(uses)::bigint as uses, bool_or(is_shared) as is_shared
    from together
    where spelling is not null
    group by kind, spelling
)

select *, match_key(spelling) as spelling_key from counted
