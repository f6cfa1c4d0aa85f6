-- One row per readable ledger row of a tangled pair, with the invoice that it reports.
-- Rows match on their id or, without one, on amount and due date.
with sourced as (
    select
        ledger.* exclude (problem, source_key),
        coalesce(ledger.source_key, '') as source_key,
        match_key(ledger.invoice_id) as invoice_key,
        debtors.enterprise_key as debtor_key,
        creditors.enterprise_key as creditor_key,
        case ledger.source_key
            when debtors.enterprise_key then 'debtor'
            when creditors.enterprise_key then 'creditor'
            when match_key(debtors.name) then 'debtor'
            when match_key(creditors.name) then 'creditor'
            else 'other'
        end as reporter
    from staged_ledger as ledger
    semi join tangled_pairs using (debtor_no, creditor_no)
    inner join known_enterprises as debtors on ledger.debtor_no = debtors.enterprise_no
    inner join known_enterprises as creditors on ledger.creditor_no = creditors.enterprise_no
    where ledger.problem is null
),

named as (
    select * from sourced
    where invoice_id is not null
),

contradicted as (
    select debtor_no, creditor_no, source_key, invoice_key, true as is_contradicted
    from named
    group by debtor_no, creditor_no, source_key, invoice_key
    having
        count(distinct row(
            currency,
            amount_minor,
            open_minor,
            due_date,
            is_disputed,
            coalesce(priority_e2, 100),
            coalesce(min_setoff_minor, 0),
            max_setoff_minor
        )) > 1
),

-- Rows that look the same are separate invoices: a source's nth is another source's nth.
unnamed as (
    select
        *,
        row_number() over (
            partition by debtor_no, creditor_no, source_key, currency, amount_minor, due_date
            order by
                open_minor,
                is_disputed,
                priority_e2,
                min_setoff_minor,
                max_setoff_minor,
                file_no,
                line
        ) as twin_no
    from sourced
    where invoice_id is null
),

-- For each source of unnamed rows, the look-alikes that only other sources list by id.
look_alikes as (
    select
        unnamed.debtor_no,
        unnamed.creditor_no,
        unnamed.source_key,
        unnamed.currency,
        unnamed.amount_minor,
        unnamed.due_date,
        named.invoice_key,
        min(named.invoice_id) as invoice_id
    from unnamed
    inner join named
        on
            unnamed.debtor_no = named.debtor_no
            and unnamed.creditor_no = named.creditor_no
            and unnamed.currency = named.currency
            and unnamed.amount_minor = named.amount_minor
            and unnamed.due_date is not distinct from named.due_date
    where unnamed.twin_no = 1
    group by all
),

candidates as (
    select
        look_alikes.* exclude (invoice_key, invoice_id),
        list(look_alikes.invoice_id order by look_alikes.invoice_key) as invoice_ids
    from look_alikes
    anti join named using (debtor_no, creditor_no, source_key, invoice_key)
    group by all
),

adopted as (
    select
        unnamed.* exclude (invoice_id, invoice_key, twin_no),
        candidates.invoice_ids[unnamed.twin_no] is null as has_generated_id,
        coalesce(
            candidates.invoice_ids[unnamed.twin_no],
            -- Only from what stays the same while an invoice is being paid.
            'auto-'
            || left(md5(concat_ws(
                chr(31),
                unnamed.debtor_key,
                unnamed.creditor_key,
                unnamed.currency,
                unnamed.amount_minor,
                unnamed.due_date
            )), 12)
            || '-' || (unnamed.twin_no - coalesce(len(candidates.invoice_ids), 0))
        ) as invoice_id
    from unnamed
    left join candidates
        on
            unnamed.debtor_no = candidates.debtor_no
            and unnamed.creditor_no = candidates.creditor_no
            and unnamed.source_key = candidates.source_key
            and unnamed.currency = candidates.currency
            and unnamed.amount_minor = candidates.amount_minor
            and unnamed.due_date is not distinct from candidates.due_date
),

identified as (
    select
        named.*,
        false as has_generated_id,
        case
            when contradicted.is_contradicted
                then
                    'invoice '
                    || named.invoice_id
                    || ' is listed more than once, with different figures'
        end as problem
    from named
    left join contradicted using (debtor_no, creditor_no, source_key, invoice_key)
    union all by name
    select *, match_key(invoice_id) as invoice_key from adopted
)

select
    * exclude (debtor_key, creditor_key, source_key),
    -- The lowest report of an invoice stands, and the others merge into it.
    row_number() over (
        partition by debtor_no, creditor_no, invoice_key, problem is null
        order by open_minor, currency, invoice_id, file_no, line
    ) > 1 as is_copy
from identified
