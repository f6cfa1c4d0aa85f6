-- One row per payment of a binding plan that its payer has not booked, and the limit it is on.
-- Where the payer no longer offers the currency, any of its others may be that one, relabelled.
-- Key: promise_no, enterprise_no, currency
with offers as (
    select distinct named.former_id as enterprise, enterprise_no, offered.currency
    from named_enterprises as named
    inner join staged_liquidity as offered using (enterprise_no)
    where offered.problem is null
),

placed as (
    select
        promised.promise_no,
        promised.amount,
        promised.settlement_currency,
        promised.value,
        offers.enterprise_no,
        coalesce(offers.currency, promised.currency) as currency
    from raw_promises as promised
    left join offers on promised.enterprise = offers.enterprise
    left join members_behind as behind
        on offers.enterprise_no = behind.enterprise_no and promised.plan_no = behind.plan_no
    where
        promised.kind = 'cash'
        and (not promised.is_booked_by_enterprise or behind.is_behind)
    qualify
        rank() over (partition by promised.promise_no order by offers.currency <> promised.currency)
        = 1
)

select
    placed.promise_no,
    placed.enterprise_no,
    currency,
    placed.settlement_currency,
    placed.value,
    in_minor(placed.amount, money.decimals) as amount_minor
from placed
inner join raw_currencies as money using (currency)
