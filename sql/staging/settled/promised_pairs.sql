-- One row per debtor and creditor of a binding plan's set-off or delivery, and a pair of tonight's
-- ledger that they may be.
-- Key: enterprise, counterparty, debtor_no, creditor_no
with promised as (
    select enterprise, counterparty from raw_promises
    where kind = 'set_off'
    union
    select debtor, creditor from raw_sales
    where kind = 'invoiced' or (kind = 'sale' and is_awaited)
    union
    select seller, buyer from raw_failures
),

parties as (
    select * from numbered_successors
    where kind = 'enterprise'
),

followed as (
    select
        promised.enterprise,
        promised.counterparty,
        debtors.id_no as debtor_no,
        creditors.id_no as creditor_no,
        min(debtors.distance + creditors.distance) as distance
    from promised
    inner join parties as debtors on promised.enterprise = debtors.former_id
    inner join parties as creditors on promised.counterparty = creditors.former_id
    where
        coalesce(debtors.used_by, creditors.id) = creditors.id
        and coalesce(creditors.used_by, debtors.id) = debtors.id
    group by all
)

select * from followed
