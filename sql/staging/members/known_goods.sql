-- One row per good that any feed names. Without a unit in the catalogue, it has the members'. If
-- those differ, the catalogue's price and lot could be for any of them.
-- Key: good_no
with listed as (
    select
        good_no,
        min(name) as name,
        min(unit) as unit,
        min(transport_rate) as transport_rate,
        min(lot_size) as lot_size,
        min(tax_rate_e6) as tax_rate_e6,
        count(unit_price) + count(lot_size) > 0 as has_terms
    from staged_goods
    where problem is null
    group by good_no
)

select
    ids.id_no as good_no,
    ids.id as good,
    listed.name,
    listed.transport_rate,
    listed.lot_size,
    listed.tax_rate_e6,
    coalesce(listed.unit, listed_units.unit) as unit,
    listed.unit is null and listed.has_terms as is_unit_assumed,
    listed.unit is null and coalesce(listed_units.is_mixed, false) as has_mixed_units,
    has_mixed_units and coalesce(listed.has_terms, false) as has_unclear_unit,
    listed.good_no is null and ids.is_listed as is_rejected,
    (
        select count(*) > 0 from staged_goods
        where staged_goods.tax_rate_e6 > 0
    ) as may_be_taxed
from identifiers as ids
left join listed on ids.id_no = listed.good_no
left join listed_units on ids.id_no = listed_units.good_no
where ids.kind = 'good'
