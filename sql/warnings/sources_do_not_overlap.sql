-- No two sources list what looks like one debt in rows that do not match.
with single as (
    select
        *,
        case
            when by_debtor_minor is null and by_creditor_minor is null then 'other'
            when by_debtor_minor is null then 'creditor'
            else 'debtor'
        end as reporter
    from agreed_invoices
    where sits_out is null and (by_debtor_minor is null or by_creditor_minor is null)
),

overlaps_found as (
    select debtor_no, creditor_no, currency, reported_minor
    from single
    where by_other_minor is null or reporter = 'other'
    group by debtor_no, creditor_no, currency, reported_minor
    having count(distinct reporter) > 1
)

select
    format(
        'two sources say that {} owes {} {} {}, under different ids or due dates; both count',
        debtors.enterprise,
        creditors.enterprise,
        found.reported_minor * money.minor_unit,
        found.currency
    ) as cause
from overlaps_found as found
inner join known_enterprises as debtors on found.debtor_no = debtors.enterprise_no
inner join known_enterprises as creditors on found.creditor_no = creditors.enterprise_no
inner join raw_currencies as money using (currency)
order by cause
