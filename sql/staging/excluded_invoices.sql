-- One row per reading of an invoice that the operator left out, as ID or as DEBTOR/CREDITOR/ID.
-- An id may itself hold slashes, so both readings apply.
with named as (
    select unnest(getvariable('excluded_invoices')::varchar[]) as given
),

split as (
    select
        given, regexp_extract(given, '^([^/]+)/([^/]+)/(.+)$', ['debtor', 'creditor', 'id']) as part
    from named
)

select
    given, null::integer as debtor_no, null::integer as creditor_no, match_key(given) as invoice_key
from named
union all
select
    split.given,
    debtors.enterprise_no as debtor_no,
    creditors.enterprise_no as creditor_no,
    match_key(split.part['id']) as invoice_key
from split
inner join known_enterprises as debtors on match_key(split.part['debtor']) = debtors.enterprise_key
inner join
    known_enterprises as creditors
    on match_key(split.part['creditor']) = creditors.enterprise_key
