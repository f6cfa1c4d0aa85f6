-- One row per set-off, delivery end or payment of one approved plan that is not yet booked.
with promises as (
    select
        'set_off' as kind,
        debtor as enterprise,
        creditor as counterparty,
        invoice_id as reference,
        currency,
        set_off as amount,
        has_generated_id,
        is_credit_note
    from read_parquet($setoffs, hive_partitioning = false)
    union all by name
    select
        unnest(['supply', 'demand']) as kind,
        unnest([seller, buyer]) as enterprise,
        good as reference,
        currency,
        value as amount,
        quantity
    from read_parquet($deliveries, hive_partitioning = false)
    union all by name
    select 'cash' as kind, enterprise, currency, paid_in as amount
    from read_parquet($cash, hive_partitioning = false)
    where paid_in > 0
),

exceptions as (
    select unnest($exceptions::varchar[]) as enterprise
),

marked as (
    select
        *,
        (enterprise in (select exceptions.enterprise from exceptions))
        <> $is_booked as is_booked_by_enterprise,
        (counterparty in (select exceptions.enterprise from exceptions))
        <> $is_booked as is_booked_by_counterparty
    from promises
)

select $plan_id as held_by, *
from marked
where not is_booked_by_enterprise or (kind = 'set_off' and not is_booked_by_counterparty)
