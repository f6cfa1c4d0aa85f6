-- One row per set-off or delivery of the variable `enterprise`: what it may object to.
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

select * from named
where getvariable('enterprise') in (enterprise, counterparty)
order by all
