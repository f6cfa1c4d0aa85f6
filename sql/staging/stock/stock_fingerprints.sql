-- One row per listing and list that it is in: all rows of the inventory that spell the enterprise
-- that way. A fingerprint ignores their order and format, and the zeros and punctuation of codes.
-- Offers and wants are kept by hand, so each row has its own, whatever its price, as has their sum
-- for a good. A plan records the sum's, and that of the keenest row, which it takes first. It also
-- records a good's rows in the member's own words, which no change of the catalogue can alter.
-- Key: none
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
),

terms as (
    select
        enterprise_no,
        good_no,
        concat_ws(' ', known_enterprises.enterprise, known_goods.good, listed.feed) as subject,
        listed.quantity_e9,
        listed.until,
        sum(listed.quantity_e9) over same_side as total_e9,
        max(listed.until) over same_side as last_day,
        row_number() over (
            same_side order by
                listed.sits_out is not null, listed.side * listed.limit_e9 nulls first, listed.until
        ) = 1 as is_keenest
    from stock_listings as listed
    inner join known_enterprises using (enterprise_no)
    inner join known_goods using (good_no)
    where listed.feed <> 'inventory'
    window same_side as (partition by enterprise_no, good_no, listed.side)
)

select distinct
    staged.enterprise_no,
    staged.good_no,
    unnest([lists.fingerprint, nullif(raw_files.sha256, '')]) as fingerprint,
    true as is_recorded
from raw_inventory as stock
inner join staged_inventory as staged using (file_no, line)
inner join raw_files using (file_no)
inner join lists on match_key(stock.enterprise) = lists.list_key
where staged.problem is null
union all
select
    enterprise_no,
    good_no,
    fingerprint(concat_ws(' ', subject, quantity_e9, until)) as fingerprint,
    is_keenest as is_recorded
from terms
union all
select
    enterprise_no,
    good_no,
    fingerprint(concat_ws(' ', subject, total_e9, last_day)) as fingerprint,
    true as is_recorded
from terms
where is_keenest and total_e9 <> quantity_e9
union all
select
    enterprise_no,
    good_no,
    fingerprint(sum(row_digest([
        match_key(enterprise), match_key(good), feed, quantity::varchar, until::varchar
    ]))) as fingerprint,
    true as is_recorded
from numbered_rows
where feed <> 'inventory' and problem is null
group by enterprise_no, good_no, feed
