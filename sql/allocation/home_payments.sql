-- One row per payment that moves at the bank in another currency than its market's. Invoices in
-- that currency count as they stand, since converting them there and back would change them. Only
-- the rest is converted, half up.
-- Key: enterprise_no, currency
with payments as (
    select
        members.enterprise_no,
        flows.currency,
        flows.flow_minor,
        if(flows.giver_no is null, 1, -1) as side,
        homes.currency as home_currency,
        homes.own_minor,
        homes.market_minor
    from circulation as flows
    inner join known_enterprises as members
        on coalesce(flows.giver_no, flows.taker_no) = members.enterprise_no
    inner join exchange_rates as homes
        on members.home_currency = homes.currency and flows.currency = homes.market
    where flows.kind = 'cash'
),

sides as (
    select
        currency as home_currency,
        unnest([creditor_no, debtor_no]) as enterprise_no,
        unnest([set_off_minor, -set_off_minor]) as set_off_minor,
        unnest([value_minor, -value_minor]) as value_minor
    from allocated_invoices
    where currency in (select payments.home_currency from payments)
),

own_invoices as (
    select
        enterprise_no,
        home_currency,
        sum(set_off_minor) as set_off_minor,
        sum(value_minor) as value_minor
    from sides
    group by enterprise_no, home_currency
),

converted as (
    select
        payments.*,
        2 * payments.own_minor
        * (payments.flow_minor - payments.side * coalesce(own_invoices.value_minor, 0))
        + payments.market_minor
        + 2 * payments.market_minor * payments.side * coalesce(own_invoices.set_off_minor, 0)
            as numerator
    from payments
    left join own_invoices using (enterprise_no, home_currency)
)

select
    enterprise_no,
    converted.currency,
    home_currency,
    least(
        greatest(converted.numerator, 0) // (2 * converted.market_minor),
        if(converted.side < 0, home_limits.limit_minor, null)
    )::bigint as home_minor
from converted
left join home_limits using (enterprise_no, home_currency)
