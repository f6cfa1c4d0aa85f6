-- One row per unit that any feed names. Units of one kind convert by their sizes.
-- Key: unit
with named as materialized (
    select unit from listed_rows
    union
    select unit from raw_goods
    union
    select unit from raw_units
)

select unit, measure_kind(unit) as kind, measure_size_e9(unit)::hugeint as size_e9
from named
where unit is not null
