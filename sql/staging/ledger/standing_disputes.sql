-- One row per invoice, number under which it is listed, and source that disputes it. A dispute
-- stands until that source lists the invoice without it, or sends its list and nobody lists it.
-- Key: debtor_no, creditor_no, invoice_key, number_key, disputed_by
with concerned as (
    select * from merged_invoices
    where
        disputing_bits > 0
        or debtor_no in (select earlier_disputes.debtor_no from earlier_disputes)
),

numbers as materialized (
    select *, invoice_key as number_key from concerned
    union all
    select concerned.*, others.number_key
    from concerned
    inner join other_numbers as others using (debtor_no, creditor_no, invoice_key)
),

listed as materialized (
    select *, unnest(number_keys(number_key)) as identity_key from numbers
),

earlier as materialized (
    select *, unnest(number_keys(invoice_id)) as identity_key from earlier_disputes
),

-- Where a pair has the very number, one that only looks like it is another invoice.
found as (
    select listed.*, earlier.invoice_id as former_key, earlier.disputed_by
    from earlier
    inner join listed using (debtor_no, creditor_no, identity_key)
    qualify
        rank() over (
            partition by debtor_no, creditor_no, earlier.invoice_id
            order by earlier.invoice_id <> listed.number_key
        ) = 1
),

sources as (
    select unnest(['debtor', 'creditor', 'other']) as disputed_by
),

standing as (
    select debtor_no, creditor_no, invoice_key, number_key, disputed_by
    from numbers
    inner join sources on numbers.disputing_bits & source_bit(sources.disputed_by) > 0
    union
    select debtor_no, creditor_no, invoice_key, former_key, disputed_by
    from found
    where
        case disputed_by
            when 'debtor' then by_debtor_minor when 'creditor' then by_creditor_minor
            else by_other_minor
        end is null
)

select standing.*, debtors.enterprise as debtor, creditors.enterprise as creditor
from standing
inner join known_enterprises as debtors on standing.debtor_no = debtors.enterprise_no
inner join known_enterprises as creditors on standing.creditor_no = creditors.enterprise_no
union all by name
select debtor, creditor, invoice_id as number_key, disputed_by
from earlier_disputes as earlier
anti join found
    on
        earlier.debtor_no = found.debtor_no
        and earlier.creditor_no = found.creditor_no
        and earlier.invoice_id = found.former_key
anti join known_senders as lists
    on
        lists.state = 'sent'
        and lists.enterprise_no
        = if(earlier.disputed_by = 'debtor', earlier.debtor_no, earlier.creditor_no)
        and lists.list = if(earlier.disputed_by = 'debtor', 'payables', 'receivables')
where earlier.disputed_by <> 'other'
