-- One row per posting. An enterprise gets one entry per currency and purpose: a line for each
-- invoice, delivery or payment, and one line on the clearing account that balances them.
with entries as (
    select
        enterprise_no,
        currency,
        purpose,
        sum(given_minor)::bigint as given_minor,
        row_number() over (order by enterprise_no, currency, purpose)::integer as entry_no
    from movements
    group by enterprise_no, currency, purpose
),

postings as (
    select entries.entry_no, movements.*
    from movements
    inner join entries using (enterprise_no, currency, purpose)
    union all by name
    select entry_no, enterprise_no, currency, 'clearing' as purpose, -given_minor as given_minor
    from entries
),

-- Sorted before the long texts are added, which is quicker.
sorted as (
    select
        postings.* exclude (enterprise_no, counterparty_no),
        own.enterprise,
        other.enterprise as counterparty,
        money.minor_unit
    from postings
    inner join known_enterprises as own on postings.enterprise_no = own.enterprise_no
    left join known_enterprises as other on postings.counterparty_no = other.enterprise_no
    inner join traded_currencies as money on postings.currency = money.currency
    order by postings.entry_no, postings.counterparty_no, postings.reference, postings.given_minor
)

select
    enterprise,
    getvariable('plan_id') || '-' || entry_no as entry_id,
    getvariable('night') as date,
    getvariable('accounts')[purpose] as account,
    purpose,
    counterparty,
    reference,
    currency,
    greatest(-given_minor, 0)::minor_units * minor_unit as debit,
    greatest(given_minor, 0)::minor_units * minor_unit as credit
from sorted
