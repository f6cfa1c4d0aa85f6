-- One row per good that any feed names.
with listed as (
    select
        good_no,
        min(name) as name,
        min(unit) as unit,
        min(transport_rate) as transport_rate,
        min(lot_size) as lot_size
    from staged_goods
    where problem is null
    group by good_no
)

select ids.id_no as good_no, ids.id as good, listed.* exclude (good_no)
from identifiers as ids
left join listed on ids.id_no = listed.good_no
where ids.kind = 'good'
