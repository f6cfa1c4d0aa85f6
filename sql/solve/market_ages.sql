-- One row per row of market_debts and due date: what may be set off past the required amounts.
-- An invoice without a date is younger than any other.
with debts as (
    select debtor_no, creditor_no, priority_e2, row_number() over (order by rowid) - 1 as debt_row
    from debt
    where currency = $currency and max_setoff_minor > 0
),

dated as (
    select
        debtor_no,
        creditor_no,
        priority_e2,
        getvariable('night') - due_date as days_overdue,
        sum(max_value_minor - min_value_minor)::bigint as amount
    from staged_invoices
    where market = $currency and max_value_minor > min_value_minor
    group by debtor_no, creditor_no, priority_e2, due_date
)

select
    debts.debt_row,
    coalesce(
        dated.days_overdue, (select least(min(others.days_overdue), 0) - 1 from dated as others)
    ) as days_overdue,
    dated.amount
from dated
inner join debts using (debtor_no, creditor_no, priority_e2)
order by debts.debt_row asc, dated.days_overdue desc nulls last
