-- One row per pair of tonight's and thing for which its lists may gain an invoice that must not be
-- collected: a plan's deliveries, which it has paid for, or a failure, which is collected anyway.
-- Key: claim_no, debtor_no, creditor_no
with pairs as (
    select enterprise as debtor, counterparty as creditor, debtor_no, creditor_no
    from promised_pairs
    semi join promised_debts using (debtor_no, creditor_no)
),

failed as (
    select plan_id as held_by, buyer as debtor, seller as creditor, currency, list(value) as failed
    from raw_failures
    group by plan_id, buyer, seller, currency
),

claims as (
    select
        held_by as paid_by,
        null as failure_id,
        plan_no,
        debtor,
        creditor,
        currency,
        sum(value) as value,
        list(value) || list(invoice_amount)
        || [sum(value)::decimal(28, 8), sum(coalesce(invoice_amount, value))::decimal(28, 8)]
            as amounts,
        -- The seller may invoice all that it was to deliver, or only what it did.
        list_append(any_value(failed.failed), list_sum(any_value(failed.failed))::decimal(28, 8))
            as shortfalls,
        not bool_and(is_booked) as takes_any_invoice,
        bool_or(is_awaited) as is_awaited
    from raw_sales
    semi join pairs using (debtor, creditor)
    left join failed using (held_by, debtor, creditor, currency)
    where kind = 'sale'
    group by held_by, plan_no, debtor, creditor, currency
    union all
    select
        raw_failures.plan_id as paid_by,
        raw_failures.invoice_id as failure_id,
        raw_plans.plan_no,
        raw_failures.seller as debtor,
        raw_failures.buyer as creditor,
        raw_failures.currency,
        raw_failures.value,
        [raw_failures.value] as amounts,
        [] as shortfalls,
        false as takes_any_invoice,
        getvariable('night') - raw_failures.plan_date <= 60
        or raw_failures.invoice_id in (select open_failures.invoice_id from open_failures)
            as is_awaited
    from raw_failures
    inner join raw_plans using (plan_id)
)

select
    row_number() over (order by claims.plan_no, claims.failure_id, debtor, creditor, currency)
        as claim_no,
    claims.* exclude (value, amounts, shortfalls),
    pairs.debtor_no,
    pairs.creditor_no,
    in_minor(claims.value, money.decimals) as value_minor,
    list_distinct(flatten([
        [
            in_minor(amount - shortfall, money.decimals)
            for amount in claims.amounts if amount > shortfall
        ]
        for shortfall in list_append(claims.shortfalls, 0)
    ])) as amounts_minor
from claims
inner join pairs using (debtor, creditor)
inner join raw_currencies as money using (currency)
