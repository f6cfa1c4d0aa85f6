-- One row per invoice that the operator left out or that is objected to, the way that a plan shows
-- it. It is given as ID or DEBTOR/CREDITOR/ID; an id may hold slashes, so both readings apply.
-- Key: given, debtor_no, creditor_no, invoice_key
with named as (
    select unnest(getvariable('excluded_invoices')::varchar[]) as given
),

wanted (given, debtor_no, creditor_no, number_key) as (
    select given, null, null, match_key(without_credit(given)) from named
    union all
    select
        named.given,
        debtors.enterprise_no as debtor_no,
        creditors.enterprise_no as creditor_no,
        match_key(without_credit(invoice_path(named.given)[3]))
    from named
    inner join named_enterprises as debtors on invoice_path(named.given)[1] = debtors.former_id
    inner join named_enterprises as creditors on invoice_path(named.given)[2] = creditors.former_id
    union all
    select subject, enterprise_no, counterparty_no, number_key from numbered_objections
    where kind = 'invoice' and enterprise_no + counterparty_no is not null
),

wanted_keys as (
    select *, unnest(number_keys(number_key)) as identity_key from wanted
    union all
    select subject, enterprise_no, counterparty_no, number_key, figures from numbered_objections
    where figures is not null and enterprise_no + counterparty_no is not null
),

numbers as (
    select debtor_no, creditor_no, invoice_key, invoice_key as number_key from merged_invoices
    where exists (select 1 from wanted)
    union all
    select * from other_numbers
),

listed_keys as (
    select *, unnest(number_keys(number_key)) as identity_key from numbers
    union all
    select
        debtor_no,
        creditor_no,
        invoice_key,
        invoice_key as number_key,
        figures_key(currency, face_minor, due_date) as identity_key
    from merged_invoices
    where has_generated_id and exists (select 1 from wanted)
)

select distinct wanted_keys.given, merged.debtor_no, merged.creditor_no, merged.invoice_key
from listed_keys
inner join wanted_keys using (identity_key)
inner join merged_invoices as merged
    on
        listed_keys.debtor_no = merged.debtor_no
        and listed_keys.creditor_no = merged.creditor_no
        and listed_keys.invoice_key = merged.invoice_key
where
    wanted_keys.debtor_no is null
    or [wanted_keys.debtor_no, wanted_keys.creditor_no] = if(
        merged.reported_minor < 0,
        [merged.creditor_no, merged.debtor_no],
        [merged.debtor_no, merged.creditor_no]
    )
-- Where a pair has the very number, one that only looks like it is another invoice. And an invoice
-- is not the credit note the other way that has its number.
qualify
    rank() over (
        partition by
            wanted_keys.given,
            if(merged.reported_minor < 0, merged.creditor_no, merged.debtor_no),
            if(merged.reported_minor < 0, merged.debtor_no, merged.creditor_no)
        order by
            listed_keys.number_key <> wanted_keys.number_key,
            (merged.reported_minor < 0) <> contains(wanted_keys.given, credit_id(''))
    ) = 1
