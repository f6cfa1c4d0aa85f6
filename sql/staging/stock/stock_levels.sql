-- One row per enterprise, good and currency: what it can spare (or lacks) after its own needs.
with summed as (
    select
        enterprise_no,
        good_no,
        currency,
        count(*) as row_count,
        sum(stated_minor)::bigint as stated_minor,
        sum(quantity_e9 * billionths(unit_price)) as priced_e18,
        max(unit_price) as unit_price
    from staged_inventory
    where problem is null
    group by enterprise_no, good_no, currency
),

scales as (
    select currency, power_of_ten(18 - decimals) as e18_per_minor from raw_currencies
)

select
    summed.* exclude (priced_e18),
    summed.priced_e18 is not null as is_counted,
    scales.e18_per_minor,
    (summed.stated_minor + coalesce(summed.priced_e18, 0) // scales.e18_per_minor)::bigint
        as surplus_minor
from summed
inner join scales using (currency)
