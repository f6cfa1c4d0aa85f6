-- No line of the open plan has been objected to. The objections' ids are followed to its own.
with parties as (
    select former_id, id from successors
    where kind = 'enterprise' and used_by is null
),

followed as (
    select
        standing.number,
        standing.subject,
        standing.kind,
        ends_with(standing.reference, credit_id('')) as is_credit_note,
        own.id as enterprise,
        other.id as counterparty,
        unnest(coalesce(
            case standing.kind
                when 'delivery' then [goods.id]
                when 'invoice'
                    then
                        flatten([
                            number_keys(number_key)
                            for number_key in list_append(
                                standing.other_ids, match_key(without_credit(standing.reference))
                            )
                        ]) || [standing.figures]
            end,
            [null]
        )) as identity_key
    from raw_objections as standing
    inner join parties as own on standing.enterprise = own.former_id
    left join parties as other on standing.counterparty = other.former_id
    left join successors as goods on goods.kind = 'good' and standing.reference = goods.former_id
),

numbers as (
    select debtor, creditor, match_key(without_credit(invoice_id)) as number_key from setoffs
    union all
    select debtor, creditor, other_id as number_key from other_ids
    semi join setoffs using (debtor, creditor, invoice_id)
),

-- An objection to a credit note is one to all that its pair settles.
doubted as (
    select followed.* from followed
    semi join setoffs
        on followed.counterparty = setoffs.debtor and followed.enterprise = setoffs.creditor
    where followed.is_credit_note
),

settled (kind, enterprise, counterparty, identity_key) as (
    select 'invoice', debtor, creditor, unnest(number_keys(number_key)) from numbers
    union all
    select 'invoice', debtor, creditor, figures from figured_invoices
    semi join setoffs using (debtor, creditor, invoice_id)
    union all
    select 'delivery', seller, buyer, good from deliveries
)

select format('objection {} stands, to {}', number, subject) as cause
from followed
semi join settled using (kind, enterprise, counterparty, identity_key)
union
select format('objection {} stands, to {}', number, subject) as cause
from doubted
union
select format('objection {} stands, to {}', number, subject) as cause
from followed
where kind = 'enterprise' and enterprise in (select journal.enterprise from journal)
order by cause
