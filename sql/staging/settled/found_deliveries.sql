-- One row per delivery end of a binding plan that the extracts may not show yet, and the listing on
-- which it falls. Stock that is counted in units stays promised in units, whatever its price.

-- Where the listing no longer has the currency, any of its others may be that one, relabelled.
with placed as (
    select
        promised.* exclude (currency),
        levels.*,
        money.decimals,
        -- A listing that has moved by just the earlier plans is unchanged as far as this one goes.
        coalesce(
            promised.plan_no >= unchanged.since_plan_no
            or (
                promised.unheld is not null
                and in_minor(promised.unheld, money.decimals) = abs(levels.surplus_minor)
            ),
            false
        ) as is_unchanged,
        in_minor(promised.reported, money.decimals) = abs(levels.surplus_minor) as has_old_amount,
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
    left join unchanged_lists as unchanged
        on levels.enterprise_no = unchanged.enterprise_no and levels.good_no = unchanged.good_no
    where
        promised.kind in ('supply', 'demand')
        and promised.kind = if(levels.surplus_minor > 0, 'supply', 'demand')
        and levels.surplus_minor <> 0
        and keepers.used_by is null
        and coalesce(goods.used_by, keepers.id) = keepers.id
)

select distinct
    promise_no,
    plan_no,
    enterprise_no,
    good_no,
    currency,
    is_booked_by_enterprise as is_booked,
    is_unchanged,
    greatest(
        in_minor(amount, decimals),
        case
            when is_counted
                then
                    (billionths(quantity) * billionths(unit_price) + e18_per_minor - 1)
                    // e18_per_minor
        end
    ) as amount_minor
from placed
where
    not is_booked_by_enterprise
    -- An old list comes back within days. Later, the same listing is a standing order.
    or ((is_unchanged or has_old_amount) and coalesce(getvariable('night') - seen_on, 0) <= 30)
qualify rank() over (partition by promise_no order by distance, is_relabelled) = 1
