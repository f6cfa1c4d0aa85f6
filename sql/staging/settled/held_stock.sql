-- One row per delivery end of a binding plan that the extracts may not show yet, and the listing on
-- which it falls. Stock that is counted in units stays promised in units, whatever its price.
with ids as (
    select successors.*, identifiers.id_no
    from successors
    inner join identifiers using (kind, id)
),

keepers as (
    select former_id as enterprise, id, id_no as enterprise_no, distance from ids
    where kind = 'enterprise' and used_by is null
),

promises as not materialized (
    select promised.*, keepers.* exclude (enterprise)
    from raw_promises as promised
    inner join keepers using (enterprise)
    where promised.kind in ('supply', 'demand')
),

-- A list that is as it was when a plan was made shows neither that plan nor a later one.
unchanged as (
    select promises.enterprise_no, min(promises.plan_no) as since_plan_no
    from promises
    inner join stock_extracts
        on
            promises.enterprise_no = stock_extracts.enterprise_no
            and promises.fingerprints = stock_extracts.fingerprint
    group by promises.enterprise_no
),

standing as (
    select
        promises.*,
        case
            when promises.plan_no >= unchanged.since_plan_no then true
            when promises.fingerprints is not null then false
        end as is_unchanged
    from promises
    left join unchanged using (enterprise_no)
    where not promises.is_booked_by_enterprise or is_unchanged is not false
),

-- Where the listing no longer has the currency, any of its others may be that one, relabelled.
placed as (
    select
        standing.* exclude (enterprise_no, currency),
        levels.*,
        money.decimals
    from standing
    inner join ids as goods on goods.kind = 'good' and standing.reference = goods.former_id
    inner join stock_levels as levels
        on standing.enterprise_no = levels.enterprise_no and goods.id_no = levels.good_no
    inner join raw_currencies as money on levels.currency = money.currency
    where
        coalesce(goods.used_by, standing.id) = standing.id
        and standing.kind = if(levels.surplus_minor > 0, 'supply', 'demand')
        and levels.surplus_minor <> 0
    qualify
        rank() over (
            partition by standing.promise_no
            order by standing.distance + goods.distance, standing.currency <> levels.currency
        ) = 1
)

select distinct
    promise_no,
    plan_no,
    enterprise_no,
    good_no,
    currency,
    is_booked_by_enterprise as is_booked,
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
    or looks_unchanged(is_unchanged, in_minor(reported, decimals) = abs(surplus_minor), plan_date)
