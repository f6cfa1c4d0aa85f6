-- One row per listing and list that it is in: all rows of the inventory that spell the enterprise
-- that way. A fingerprint ignores their order and format, and the zeros and punctuation of codes.
-- Offers and wants are kept by hand, so each good's are a list of their own, whatever their price.
with codes as (
    select good, bare_key(match_key(good)) as code from listed_rows
    group by good
),

keyed as (
    select
        stock.*,
        codes.code,
        match_key(stock.enterprise) as list_key,
        if(stock.feed = 'inventory', '', stock.feed || codes.code) as part_key
    from numbered_rows as stock
    left join codes using (good)
),

lists as (
    select
        list_key,
        part_key,
        fingerprint(sum(row_digest(case feed
            when 'inventory'
                then [
                    code,
                    (coalesce(supply_minor, 0) - coalesce(demand_minor, 0))::varchar,
                    coalesce(on_hand, 0)::varchar,
                    coalesce(reserved, 0)::varchar,
                    coalesce(target, 0)::varchar
                ]
            else [list_key, part_key, quantity::varchar, until::varchar]
        end))) as fingerprint
    from keyed
    group by list_key, part_key
)

select distinct
    staged.enterprise_no,
    staged.good_no,
    unnest([lists.fingerprint, nullif(raw_files.sha256, '')]) as fingerprint
from keyed
inner join staged_inventory as staged using (file_no, line)
inner join raw_files using (file_no)
inner join lists using (list_key, part_key)
where staged.problem is null
