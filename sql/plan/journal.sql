-- One row per posting. An enterprise gets one entry per currency and purpose: a line for each
-- invoice, delivery or payment, and one line on the clearing account that balances them.
with entries as (
    select
        enterprise_no,
        currency,
        purpose,
        sum(given_minor)::bigint as given_minor,
        row_number() over (order by enterprise_no, currency, purpose) as entry_no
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
)

select
    own.enterprise,
    getvariable('plan_id') || '-' || postings.entry_no as entry_id,
    getvariable('night') as date,
    getvariable('accounts')[postings.purpose] as account,
    postings.purpose,
    other.enterprise as counterparty,
    postings.reference,
    postings.currency,
    greatest(-postings.given_minor, 0) * money.minor_unit as debit,
    greatest(postings.given_minor, 0) * money.minor_unit as credit
from postings
inner join known_enterprises as own on postings.enterprise_no = own.enterprise_no
left join known_enterprises as other on postings.counterparty_no = other.enterprise_no
inner join traded_currencies as money on postings.currency = money.currency
order by postings.entry_no, postings.counterparty_no, postings.reference, postings.given_minor
