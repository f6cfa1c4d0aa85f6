-- One row per delivery end of a binding plan that the extracts may not show yet, and the listing on
-- which it falls. What is counted in units stays promised in units, whatever its price.
-- Key: promise_no, enterprise_no, good_no, currency

-- Where the listing no longer has the currency, any of its others may be that one, relabelled.
with placed as (
    select
        promised.* exclude (currency),
        known_goods.unit as good_unit,
        levels.*,
        money.decimals,
        -- A listing that has moved by just the earlier plans is unchanged as far as this one goes.
        coalesce(
            promised.plan_no >= unchanged.since_plan_no
            or if(
                levels.amount_minor is null,
                billionths(promised.free_quantity) = levels.quantity_e9,
                promised.unheld is not null
                and in_minor(promised.unheld, money.decimals) = levels.amount_minor
            ),
            false
        ) as is_unchanged,
        if(
            levels.amount_minor is null,
            billionths(promised.listed_quantity) = levels.quantity_e9,
            in_minor(promised.reported, money.decimals) = levels.amount_minor
        ) as has_old_amount,
        keepers.distance + goods.distance as distance,
        promised.currency <> levels.currency as is_relabelled
    from raw_lines as promised
    inner join numbered_successors as keepers
        on keepers.kind = 'enterprise' and promised.enterprise = keepers.former_id
    inner join numbered_successors as goods
        on goods.kind = 'good' and promised.reference = goods.former_id
    inner join stock_levels as levels
        on keepers.id_no = levels.enterprise_no and goods.id_no = levels.good_no
    inner join raw_currencies as money on levels.currency = money.currency
    inner join known_goods on levels.good_no = known_goods.good_no
    left join unchanged_lists as unchanged
        on levels.enterprise_no = unchanged.enterprise_no and levels.good_no = unchanged.good_no
    where
        promised.kind in ('supply', 'demand')
        and promised.kind = if(levels.side > 0, 'supply', 'demand')
        and keepers.used_by is null
        and coalesce(goods.used_by, keepers.id) = keepers.id
)

select distinct
    promise_no,
    plan_no,
    enterprise_no,
    good_no,
    currency,
    side,
    is_booked_by_enterprise as is_booked,
    is_unchanged,
    is_from_books,
    case
        when coalesce(unit = good_unit, true) then billionths(quantity)
        when measure_kind(unit) = measure_kind(good_unit)
            then rescaled(
                billionths(quantity),
                measure_size_e9(good_unit)::hugeint,
                measure_size_e9(unit)::hugeint
            )
    end as promised_e9,
    -- A price is rounded up in its last place, which must not cost a whole cent here.
    greatest(
        in_minor(amount, decimals),
        divided_up(promised_e9 * (price_e9 - 1), power_of_ten(18 - decimals))
    ) as amount_minor
from placed
where
    not is_booked_by_enterprise
    -- An old list comes back within days. Later, the same listing is a standing order.
    or ((is_unchanged or has_old_amount) and coalesce(getvariable('night') - seen_on, 0) <= 30)
qualify rank() over (partition by promise_no order by distance, is_relabelled) = 1
