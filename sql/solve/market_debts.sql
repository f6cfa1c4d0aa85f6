-- One row per debt in one currency, in the order that makes the solution repeatable.
select
    debtor_no as debtor,
    creditor_no as creditor,
    priority_e2,
    min_setoff_minor + netted_minor as lower,
    max_setoff_minor as upper
from debt
where currency = $currency and max_setoff_minor > 0
order by creditor_no, debtor_no, priority_e2
