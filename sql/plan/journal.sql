-- One row per posting. An enterprise gets one entry per market and purpose: a line for each
-- invoice, delivery, payment or fee, one for its tax, one for any rounding, and one on the
-- clearing. A refund is posted on the account where its credit note stands.
with posted as not materialized (
    select
        * replace (
            case
                when is_refund then if(purpose = 'payables', 'receivables', 'payables')
                else purpose
            end as purpose
        ),
        purpose in ('payables', 'purchases') as is_debtor
    from movements
    union all by name
    select
        enterprise_no,
        currency,
        unnest(['fees', 'cash']) as purpose,
        reference,
        unnest([-fee_minor, fee_minor]) as given_minor,
        unnest([-fee_minor, fee_minor]) as booked_minor,
        nullif(home_currency, currency) as original_currency,
        if(home_currency = currency, null, home_minor) as original_minor
    from fees_charged
),

-- For a delivery, or an invoice that the member does not list: its one number for that partner.
usual as (
    select enterprise_no, counterparty_no, is_debtor, min(own_counterparty) as own_counterparty
    from staged_words
    where not ends_with(invoice_id, credit_id(''))
    group by enterprise_no, counterparty_no, is_debtor
    having min(coalesce(own_counterparty, '')) = max(coalesce(own_counterparty, ''))
),

-- In their books a partner's id could be another's number.
renaming as (
    select distinct enterprise_no from staged_words
    where own_counterparty is not null
),

entries as (
    select
        enterprise_no,
        currency,
        purpose,
        sum(given_minor)::bigint as given_minor,
        sum(given_minor - booked_minor)::bigint as rounding_minor,
        row_number() over (order by enterprise_no, currency, purpose)::integer as entry_no
    from posted
    group by enterprise_no, currency, purpose
),

postings as (
    select
        entries.entry_no,
        posted.* exclude (given_minor, is_refund, tax_minor)
        replace (posted.booked_minor - coalesce(posted.tax_minor, 0) as booked_minor)
    from posted
    inner join entries using (enterprise_no, currency, purpose)
    union all by name
    select
        entries.entry_no,
        enterprise_no,
        currency,
        if(posted.tax_minor > 0, 'output_tax', 'input_tax') as purpose,
        posted.counterparty_no,
        posted.reference,
        posted.is_debtor,
        posted.tax_minor as booked_minor
    from posted
    inner join entries using (enterprise_no, currency, purpose)
    where posted.tax_minor <> 0
    union all by name
    select entry_no, enterprise_no, currency, 'clearing' as purpose, -given_minor as booked_minor
    from entries
    union all by name
    select entry_no, enterprise_no, currency, 'rounding' as purpose, rounding_minor as booked_minor
    from entries
    where rounding_minor <> 0
),

-- Sorted before the long texts are added, which is quicker.
sorted as (
    select
        postings.* exclude (enterprise_no, counterparty_no),
        own.enterprise,
        other.enterprise as counterparty,
        if(words.invoice_id is null, postings.number, words.own_reference) as own_reference,
        words.own_document_no,
        case
            when words.invoice_id is not null
                then coalesce(words.own_counterparty, other.enterprise)
            when usual.is_debtor is not null then coalesce(usual.own_counterparty, other.enterprise)
            when renaming.enterprise_no is null then other.enterprise
        end as partner,
        own_accounts.account,
        money.minor_unit,
        originals.minor_unit as original_unit
    from postings
    inner join known_enterprises as own on postings.enterprise_no = own.enterprise_no
    left join known_enterprises as other on postings.counterparty_no = other.enterprise_no
    left join staged_words as words
        on
            postings.enterprise_no = words.enterprise_no
            and postings.counterparty_no = words.counterparty_no
            and postings.is_debtor = words.is_debtor
            and if(postings.purpose in ('payables', 'receivables'), postings.reference, null)
            = words.invoice_id
    left join usual
        on
            postings.enterprise_no = usual.enterprise_no
            and postings.counterparty_no = usual.counterparty_no
            and postings.is_debtor = usual.is_debtor
    left join renaming on postings.enterprise_no = renaming.enterprise_no
    left join own_accounts
        on
            postings.enterprise_no = own_accounts.enterprise_no
            and postings.purpose = own_accounts.purpose
    inner join traded_currencies as money on postings.currency = money.currency
    left join traded_currencies as originals on postings.original_currency = originals.currency
    order by
        postings.entry_no, postings.counterparty_no, postings.reference, postings.booked_minor,
        postings.purpose
)

select
    enterprise,
    getvariable('plan_id') || '-' || entry_no as entry_id,
    getvariable('night') as date,
    coalesce(account, getvariable('accounts')[purpose]) as account,
    purpose,
    counterparty,
    reference,
    currency,
    greatest(-booked_minor, 0)::minor_units * minor_unit as debit,
    greatest(booked_minor, 0)::minor_units * minor_unit as credit,
    original_currency,
    original_minor::minor_units * original_unit as original_amount,
    quantity,
    unit,
    own_reference,
    own_document_no,
    partner as own_counterparty
from sorted
