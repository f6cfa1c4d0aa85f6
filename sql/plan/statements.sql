-- One row per enterprise and currency: what it owed and was owed, before and after,
-- the goods, cash and credit that it gives and gets, and the debts and claims that sit out.
with before (currency, enterprise_no, owed_minor, was_owed_minor) as (
    select currency, debtor_no, open_minor, 0 from debt
    union all
    select currency, creditor_no, 0, open_minor from debt
    union all
    select currency, enterprise_no, 0, 0 from supply
    union all
    select currency, enterprise_no, 0, 0 from demand
    union all
    select currency, enterprise_no, 0, 0 from liquidity
    union all
    select currency, enterprise_no, 0, 0 from credit_lines
),

opening as (
    select
        currency,
        enterprise_no,
        sum(owed_minor)::bigint as owed_minor,
        sum(was_owed_minor)::bigint as was_owed_minor
    from before
    group by currency, enterprise_no
),

benched (currency, enterprise_no, owed_minor, was_owed_minor) as (
    select
        market,
        unnest([debtor_no, creditor_no]),
        unnest([open_value_minor, 0]),
        unnest([0, open_value_minor])
    from staged_invoices
    where sits_out is not null and not is_credit_note
),

sitting_out as (
    select
        currency,
        enterprise_no,
        sum(owed_minor)::bigint as owed_minor,
        sum(was_owed_minor)::bigint as was_owed_minor
    from benched
    group by currency, enterprise_no
),

moved as (
    select
        currency,
        enterprise_no,
        sum(-given_minor) filter (where purpose = 'payables')::bigint as payables_minor,
        sum(given_minor) filter (where purpose = 'receivables')::bigint as receivables_minor,
        sum(given_minor) filter (where purpose = 'sales')::bigint as sales_minor,
        sum(-given_minor) filter (where purpose = 'purchases')::bigint as purchases_minor,
        sum(given_minor) filter (where purpose = 'cash')::bigint as cash_minor,
        sum(given_minor) filter (where purpose = 'credit')::bigint as credit_minor
    from movements
    group by currency, enterprise_no
)

select
    known_enterprises.enterprise,
    opening.currency,
    opening.owed_minor * money.minor_unit as payables_before,
    (opening.owed_minor - coalesce(moved.payables_minor, 0)) * money.minor_unit as payables_after,
    opening.was_owed_minor * money.minor_unit as receivables_before,
    (opening.was_owed_minor - coalesce(moved.receivables_minor, 0))
    * money.minor_unit as receivables_after,
    coalesce(moved.sales_minor, 0) * money.minor_unit as goods_delivered,
    coalesce(moved.purchases_minor, 0) * money.minor_unit as goods_received,
    greatest(moved.cash_minor, 0) * money.minor_unit as cash_paid_in,
    greatest(-moved.cash_minor, 0) * money.minor_unit as cash_paid_out,
    coalesce(sitting_out.owed_minor, 0) * money.minor_unit as payables_sitting_out,
    coalesce(sitting_out.was_owed_minor, 0) * money.minor_unit as receivables_sitting_out,
    greatest(moved.credit_minor, 0) * money.minor_unit as credit_drawn,
    greatest(-moved.credit_minor, 0) * money.minor_unit as credit_gained
from opening
left join sitting_out using (currency, enterprise_no)
left join moved using (currency, enterprise_no)
inner join known_enterprises using (enterprise_no)
inner join traded_currencies as money using (currency)
order by opening.enterprise_no, opening.currency
