-- One row per set-off or delivery that fits the variable `search`, the largest first: what an
-- objection can name.
with named as (
    select
        'invoices' as kind,
        debtor as enterprise,
        creditor as counterparty,
        invoice_id as reference,
        currency,
        set_off as amount
    from setoffs
    union all
    select 'deliveries' as kind, seller, buyer, good, currency, value from deliveries
)

select *, concat_ws('/', enterprise, counterparty, reference) as path
from named
where contains(lower(path), lower(getvariable('search')))
order by amount desc, path asc
limit 300
