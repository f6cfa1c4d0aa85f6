-- The statements agree with the invoices, set-offs, deliveries, cash and credit.
with sitting_out (enterprise, currency, figure, amount) as (
    select
        unnest([debtor, creditor]),
        coalesce(settlement_currency, currency),
        unnest(['payables that sit out', 'receivables that sit out']),
        coalesce(open_value, open_amount)
    from invoices
    where sits_out is not null and not is_credit_note and getvariable('format_version') >= 3
),

signed (enterprise, currency, figure, amount) as (
    select debtor, currency, 'payables before', sum(open_amount) from debt
    group by debtor, currency
    union all
    select creditor, currency, 'receivables before', sum(open_amount) from debt
    group by creditor, currency
    union all
    select enterprise, currency, purpose, given from turnovers
    union all
    select enterprise, currency, figure, amount from sitting_out
    semi join statements using (enterprise, currency)
    union all
    select
        enterprise,
        currency,
        unnest(
            [
                'payables before',
                'receivables before',
                'payables',
                'receivables',
                'sales',
                'purchases',
                'cash',
                'credit',
                'payables that sit out',
                'receivables that sit out'
            ]
        ),
        unnest([
            -payables_before,
            -receivables_before,
            payables_before - payables_after,
            receivables_after - receivables_before,
            -goods_delivered,
            goods_received,
            cash_paid_out - cash_paid_in,
            credit_gained - credit_drawn,
            -payables_sitting_out,
            -receivables_sitting_out
        ])
    from statements
),

members as (
    select enterprise, currency from solved_listings
    union
    select enterprise, currency from liquidity
    union
    select enterprise, currency from credit
)

select
    format(
        'the statement of {} in {} is off by {} in its {}',
        enterprise,
        currency,
        abs(sum(amount)),
        figure
    ) as fault
from signed
group by enterprise, currency, figure
having sum(amount) <> 0
union all
select format('the statement of {} in {} shows a move both ways', enterprise, currency) as fault
from statements
where least(cash_paid_in, cash_paid_out) <> 0 or least(credit_drawn, credit_gained) <> 0
union all
select format('{} has no statement in {}', members.enterprise, members.currency) as fault
from members
anti join statements using (enterprise, currency)
