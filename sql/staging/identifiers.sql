-- One row per spelling of an enterprise or a good: its number, and the spelling that the plan uses.
-- That is the one in the enterprises or goods feed, else the commonest.
with enterprise_mentions as (
    select debtor as spelling, false as is_listed from raw_ledger
    union all
    select creditor as spelling, false as is_listed from raw_ledger
    union all
    select enterprise as spelling, false as is_listed from raw_inventory
    union all
    select enterprise as spelling, false as is_listed from raw_liquidity
    union all
    select enterprise as spelling, true as is_listed from raw_enterprises
),

good_mentions as (
    select good as spelling, false as is_listed from raw_inventory
    union all
    select good as spelling, false as is_listed from raw_transport
    union all
    select good as spelling, true as is_listed from raw_goods
),

spellings as (
    select 'enterprise' as kind, spelling, bool_or(is_listed) as is_listed, count(*) as uses
    from enterprise_mentions
    group by spelling
    union all
    select 'good' as kind, spelling, bool_or(is_listed) as is_listed, count(*) as uses
    from good_mentions
    group by spelling
),

keyed as (
    select *, match_key(spelling) as id_key
    from spellings
    where spelling is not null
)

select
    kind,
    spelling,
    id_key,
    (dense_rank() over (partition by kind order by id_key) - 1)::integer as id_no,
    first_value(spelling) over (
        partition by kind, id_key order by is_listed desc, uses desc, spelling asc
    ) as id
from keyed
