-- One row per chosen enterprise's side of a set-off or a delivery. Ids come with their names.
with sides as (
    select
        unnest(['payables', 'receivables']) as purpose,
        unnest([debtor, creditor]) as enterprise,
        unnest([creditor, debtor]) as counterparty,
        currency,
        invoice_id as reference,
        set_off as amount,
        due_date,
        open_amount,
        remainder
    from setoffs
    union all by name
    select
        unnest(['sales', 'purchases']) as purpose,
        unnest([deliveries.seller, deliveries.buyer]) as enterprise,
        unnest([deliveries.buyer, deliveries.seller]) as counterparty,
        deliveries.currency,
        coalesce(goods.name || ' (' || good || ')', good) as reference,
        deliveries.value as amount,
        deliveries.quantity,
        deliveries.unit,
        deliveries.transport_cost
    from deliveries
    inner join goods using (good)
)

select
    sides.* replace (
        coalesce(others.name || ' (' || others.enterprise || ')', others.enterprise) as counterparty
    )
from sides
inner join enterprises as others on sides.counterparty = others.enterprise
where sides.enterprise in (select unnest(getvariable('enterprises')::varchar[]))
order by sides.enterprise, sides.counterparty, sides.due_date, sides.reference
