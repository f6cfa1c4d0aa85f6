-- One row per invoice of the variable `enterprise` that sits out, or whose reports disagree, with
-- what binding plans have set off of it and still hold.
with own as (
    select
        invoice_id,
        debtor,
        creditor,
        currency,
        invoices.reported,
        invoices.sits_out
    from invoices
    where getvariable('enterprise') in (debtor, creditor)
),

differing as (
    select * from mismatches
    where getvariable('enterprise') in (debtor, creditor)
),

doubted as (
    select
        debtor,
        creditor,
        invoice_id,
        debtor = getvariable('enterprise') as is_payable,
        if(is_payable, creditor, debtor) as counterparty,
        coalesce(own.currency, differing.currency) as currency,
        own.reported,
        if(is_payable, differing.by_debtor, differing.by_creditor) as by_member,
        if(is_payable, differing.by_creditor, differing.by_debtor) as by_partner,
        differing.reason,
        own.sits_out
    from own
    full join differing using (debtor, creditor, invoice_id)
    where differing.reason is not null or (own.sits_out is not null and own.reported > 0)
),

held as (
    select
        enterprise as debtor,
        counterparty as creditor,
        reference as invoice_id,
        currency,
        sum(amount) as set_off,
        string_agg(distinct held_by, ', ' order by held_by) as held_by
    from holds
    where kind = 'set_off' and getvariable('enterprise') in (enterprise, counterparty)
    group by enterprise, counterparty, reference, currency
)

select doubted.*, held.set_off, held.held_by
from doubted
left join held using (debtor, creditor, invoice_id, currency)
order by doubted.counterparty, invoice_id, doubted.is_payable
