-- One row per listing and list that it is in: all rows that spell the enterprise that way.
-- A fingerprint ignores their order and format, and the zeros and punctuation of item codes.
with codes as (
    select good, bare_key(match_key(good)) as code from raw_inventory
    group by good
),

lists as (
    select
        match_key(enterprise) as list_key,
        fingerprint(sum(row_digest([
            codes.code,
            (coalesce(supply_minor, 0) - coalesce(demand_minor, 0))::varchar,
            coalesce(on_hand, 0)::varchar,
            coalesce(reserved, 0)::varchar,
            coalesce(target, 0)::varchar
        ]))) as fingerprint
    from raw_inventory
    left join codes using (good)
    group by match_key(enterprise)
)

select distinct
    staged.enterprise_no,
    staged.good_no,
    unnest([lists.fingerprint, nullif(raw_files.sha256, '')]) as fingerprint
from raw_inventory as stock
inner join staged_inventory as staged using (file_no, line)
inner join raw_files using (file_no)
inner join lists on match_key(stock.enterprise) = lists.list_key
where staged.problem is null
