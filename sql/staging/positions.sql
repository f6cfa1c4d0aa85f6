-- One row per enterprise, good and currency: what it can spare (or lacks) after its own needs,
-- and how much of that approved plans have already promised.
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
),

valued as (
    select
        summed.*,
        scales.e18_per_minor,
        (summed.stated_minor + coalesce(summed.priced_e18, 0) // scales.e18_per_minor)::bigint
            as surplus_minor
    from summed
    inner join scales on summed.currency = scales.currency
),

-- Stock that is counted in units stays promised in units, whatever its price has become.
promises as (
    select
        valued.enterprise_no,
        valued.good_no,
        valued.currency,
        sum(greatest(
            holds.amount_minor,
            case
                when valued.priced_e18 is not null
                    then
                        (
                            billionths(holds.quantity) * billionths(valued.unit_price)
                            + valued.e18_per_minor
                            - 1
                        )
                        // valued.e18_per_minor
            end
        )) as promised_minor
    from valued
    inner join staged_holds as holds
        on
            valued.enterprise_no = holds.enterprise_no
            and valued.good_no = holds.good_no
            and valued.currency = holds.currency
            and holds.kind = if(valued.surplus_minor > 0, 'supply', 'demand')
    group by valued.enterprise_no, valued.good_no, valued.currency
)

select
    valued.enterprise_no,
    valued.good_no,
    valued.currency,
    valued.row_count,
    valued.stated_minor,
    valued.unit_price,
    valued.surplus_minor,
    least(coalesce(promises.promised_minor, 0), abs(valued.surplus_minor))::bigint as held_minor,
    known_enterprises.is_excluded
from valued
inner join known_enterprises on valued.enterprise_no = known_enterprises.enterprise_no
left join promises
    on
        valued.enterprise_no = promises.enterprise_no
        and valued.good_no = promises.good_no
        and valued.currency = promises.currency
