-- One row per good that any feed names.
with ids as (
    select distinct id_no as good_no, id as good, id_key as good_key
    from identifiers
    where kind = 'good'
),

listed as (
    select good_no, min(name) as name, min(unit) as unit, min(transport_rate) as transport_rate
    from staged_goods
    where problem is null
    group by good_no
)

select ids.*, listed.name, listed.unit, listed.transport_rate
from ids
left join listed on ids.good_no = listed.good_no
