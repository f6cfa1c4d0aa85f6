-- One row per debtor, creditor, market and priority: what is owed, and the bounds on its set-off.
-- The paper's d. With bilateral_first or net_payments, `netted` is a further part that is required.
-- Key: debtor_no, creditor_no, currency, priority_e2
with owed as (
    select
        market as currency,
        debtor_no,
        creditor_no,
        priority_e2,
        sum(open_value_minor)::bigint as open_minor,
        sum(min_value_minor)::bigint as min_setoff_minor,
        sum(max_value_minor)::bigint as max_setoff_minor
    from staged_invoices
    where sits_out is null and open_value_minor > 0
    group by market, debtor_no, creditor_no, priority_e2
),

pairs as (
    select
        market as currency,
        debtor_no,
        creditor_no,
        sum(min_value_minor) as required_minor,
        sum(max_value_minor) as allowed_minor
    from staged_invoices
    where getvariable('bilateral_first')
    group by market, debtor_no, creditor_no
),

mutual as (
    select
        forth.currency,
        forth.debtor_no,
        forth.creditor_no,
        least(forth.allowed_minor, back.allowed_minor) - forth.required_minor as netting_minor
    from pairs as forth
    inner join pairs as back
        on
            forth.currency = back.currency
            and forth.debtor_no = back.creditor_no
            and forth.creditor_no = back.debtor_no
),

-- Netting goes to the required set-offs first, then to the highest priority.
netting as (
    select
        owed.currency,
        owed.debtor_no,
        owed.creditor_no,
        owed.priority_e2,
        portion(
            mutual.netting_minor,
            sum(owed.max_setoff_minor - owed.min_setoff_minor) over (
                partition by owed.currency, owed.debtor_no, owed.creditor_no
                order by owed.priority_e2 desc
            ),
            owed.max_setoff_minor - owed.min_setoff_minor
        ) as netted_minor
    from owed
    inner join mutual using (currency, debtor_no, creditor_no)
)

select
    owed.*,
    if(
        getvariable('net_payments') and not getvariable('is_amendment'),
        owed.max_setoff_minor - owed.min_setoff_minor,
        coalesce(netting.netted_minor, 0)
    ) as netted_minor
from owed
left join netting using (currency, debtor_no, creditor_no, priority_e2)
-- The solver reads it in this order.
order by owed.currency, owed.creditor_no, owed.debtor_no, owed.priority_e2
