-- One row per invoice of the open plan that goes by $number, with its other ids. A null party is
-- anyone. Unless $is_loose, only the very number counts.
with numbers as (
    select debtor, creditor, invoice_id, match_key(without_credit(invoice_id)) as number_key
    from invoices
    union all
    select debtor, creditor, invoice_id, other_id as number_key from other_ids
),

named as (
    select distinct debtor, creditor, invoice_id
    from numbers
    where
        coalesce(debtor = $debtor and creditor = $creditor, true)
        and if(
            $is_loose,
            list_has_any(number_keys(number_key), number_keys(match_key(without_credit($number)))),
            number_key = match_key(without_credit($number))
        )
    -- An invoice is not the credit note the other way that has its number.
    qualify
        rank() over (
            partition by debtor, creditor
            order by ends_with(invoice_id, credit_id('')) <> ends_with($number, credit_id(''))
        ) = 1
)

select
    debtor,
    creditor,
    invoice_id,
    list_sort(list_distinct(list(other_ids.other_id))) as other_ids,
    any_value(figured_invoices.figures) as figures
from named
left join figured_invoices using (debtor, creditor, invoice_id)
left join other_ids using (debtor, creditor, invoice_id)
group by debtor, creditor, invoice_id
order by debtor, creditor, invoice_id
