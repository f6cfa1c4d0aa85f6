-- The debts that were solved are the sums of the open invoices.
with signed as (
    select debtor, creditor, currency, priority, open_amount, min_setoff, max_setoff
    from valued_invoices
    where sits_out is null
    union all
    select
        debtor,
        creditor,
        currency,
        priority,
        -open_amount as open_amount,
        -min_setoff as min_setoff,
        -max_setoff as max_setoff
    from debt
)

select
    format(
        'the debt of {} to {} in {} is not the sum of its invoices', debtor, creditor, currency
    ) as fault
from signed
group by debtor, creditor, currency, priority
having sum(open_amount) <> 0 or sum(min_setoff) <> 0 or sum(max_setoff) <> 0
