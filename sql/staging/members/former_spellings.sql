-- One row per text by which an earlier plan, an objection or the settings name an enterprise or a
-- good.
-- Key: kind, id, spelling, used_by
with invoices as (
    select unnest(getvariable('excluded_invoices')::varchar[]) as given
),

named (id) as (
    select enterprise from raw_senders
    union
    select enterprise from raw_credit
    union
    select unnest(getvariable('excluded_enterprises')::varchar[])
    union
    select unnest(getvariable('stopped_reporting')::varchar[])
    union
    select unnest(getvariable('own_accounts')::varchar[][])[1]
    union
    select unnest(invoice_path(given)[1:2]) from invoices
    union
    select unnest([enterprise, counterparty]) from raw_objections
    union
    select unnest([debtor, creditor]) from raw_disputes
)

select kind, id, spelling, used_by from raw_spellings
union
select 'enterprise' as kind, id, id as spelling, null as used_by from named
where id is not null
union
select 'good' as kind, reference as id, reference as spelling, null as used_by from raw_objections
where kind = 'delivery'
