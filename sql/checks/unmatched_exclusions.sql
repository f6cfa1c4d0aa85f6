-- One row per enterprise or invoice that the operator left out, but that the input does not have.
with enterprises_named as (
    select unnest(getvariable('excluded_enterprises')::varchar[]) as given
),

invoices_named as (
    select unnest(getvariable('excluded_invoices')::varchar[]) as given
)

select 'enterprise' as kind, enterprises_named.given
from enterprises_named
anti join named_enterprises on enterprises_named.given = named_enterprises.former_id
union
select 'invoice' as kind, invoices_named.given
from invoices_named
anti join excluded_invoices using (given)
order by all
