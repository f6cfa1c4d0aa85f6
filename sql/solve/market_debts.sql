-- One row per debt in one currency. It keeps the order of `debt`, which makes solves repeatable.
select
    debtor_no as debtor,
    creditor_no as creditor,
    priority_e2,
    min_setoff_minor + netted_minor as lower,
    max_setoff_minor as upper
from debt
where currency = $currency and max_setoff_minor > 0
