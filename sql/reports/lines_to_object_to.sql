-- One row per set-off or delivery that fits the variable `search`, the largest first: what an
-- objection can name. If they are set, `enterprise` keeps only its own, and `most` only so many.
with named as (
    select
        'invoice' as kind,
        debtor as enterprise,
        creditor as counterparty,
        invoice_id as reference,
        currency,
        set_off as amount
    from setoffs
    union all
    select 'delivery' as kind, seller, buyer, good, currency, value from deliveries
)

select *, concat_ws('/', enterprise, counterparty, reference) as path
from named
where
    contains(lower(path), lower(getvariable('search')))
    and coalesce(getvariable('enterprise') in (enterprise, counterparty), true)
order by amount desc, path asc
limit getvariable('most')
