-- One row per enterprise or invoice that the operator left out, but that the input does not have.
with enterprises_named as (
    select unnest(getvariable('excluded_enterprises')::varchar[]) as given
),

invoices_found as (
    select excluded.given
    from excluded_invoices as excluded
    inner join credited_invoices as listed
        on
            excluded.invoice_key = match_key(listed.invoice_id)
            and listed.debtor_no = coalesce(excluded.debtor_no, listed.debtor_no)
            and listed.creditor_no = coalesce(excluded.creditor_no, listed.creditor_no)
)

select 'enterprise' as kind, enterprises_named.given
from enterprises_named
anti join known_enterprises on match_key(enterprises_named.given) = known_enterprises.enterprise_key
union
select 'invoice' as kind, excluded_invoices.given
from excluded_invoices
anti join invoices_found using (given)
order by all
