-- One row per set-off of a binding plan and the invoice of tonight's that has its identity. One
-- that finds none is kept, on its pair, as long as the extracts may not show it.
with promises as not materialized (
    select promised.*, pairs.debtor_no, pairs.creditor_no, pairs.distance
    from raw_promises as promised
    inner join promised_pairs as pairs using (enterprise, counterparty)
    where promised.kind = 'set_off'
),

unchanged as (
    select enterprise_no as debtor_no, creditor_no, since_plan_no from unchanged_lists
    where creditor_no is not null
),

-- Most set-offs have one candidate, and need no ranking.
contested as (
    select promise_no from setoff_candidates
    group by promise_no
    having count(*) > 1
),

best as (
    select distinct promise_no, debt_no
    from setoff_candidates as candidates
    semi join contested using (promise_no)
    inner join raw_promises as promised using (promise_no)
    inner join promised_debts as debts using (debt_no)
    qualify
        row_number() over (
            partition by promise_no, candidates.other_id
            order by
                left(candidates.identity_key, 1),
                candidates.distance,
                promised.currency <> debts.currency,
                promised.is_credit_note <> debts.is_credit_note,
                debts.debtor_no, debts.creditor_no, debts.debt_key, debts.currency
        ) = 1
),

chosen as (
    select promise_no, debt_no from setoff_candidates
    anti join contested using (promise_no)
    union all
    select promise_no, debt_no from best
),

found as (
    select
        promised.* exclude (look_alikes, other_ids),
        debts.debt_no,
        debts.debtor_no,
        debts.creditor_no,
        debts.currency as held_currency
    from chosen
    inner join raw_promises as promised using (promise_no)
    inner join promised_debts as debts using (debt_no)
),

labels as (
    select distinct debtor_no, creditor_no, currency as held_currency from promised_debts
),

-- Where the pair no longer has the currency, any of its others may be that one, relabelled.
lost as (
    select promises.* exclude (distance, look_alikes, other_ids), labels.held_currency
    from promises
    anti join setoff_candidates using (promise_no)
    inner join labels using (debtor_no, creditor_no)
    left join unchanged using (debtor_no, creditor_no)
    where
        not (promises.is_booked_by_enterprise and promises.is_booked_by_counterparty)
        or (promises.has_generated_id and promises.plan_no >= unchanged.since_plan_no)
    qualify
        rank() over (
            partition by promises.promise_no
            order by promises.distance, promises.currency <> labels.held_currency
        ) = 1
),

either as (
    select * from found
    union all by name
    select * from lost
),

-- If more of a delivery has failed since, its debt counts as having been that large all along.
together as (
    select either.*, greatest(raw_failures.value - either.invoice_amount, 0) as growth
    from either
    left join raw_failures on upper(either.reference) = raw_failures.invoice_id
)

select
    together.promise_no,
    together.plan_no,
    together.debt_no,
    debtor_no,
    creditor_no,
    together.held_currency as currency,
    together.has_generated_id,
    together.is_credit_note,
    together.is_booked_by_enterprise,
    together.is_booked_by_counterparty,
    together.due_date,
    together.has_generated_id and together.plan_no >= unchanged.since_plan_no as is_unchanged,
    in_minor(together.amount, money.decimals) as amount_minor,
    in_minor(together.growth, money.decimals) as growth_minor,
    in_minor(together.invoice_amount, money.decimals) + growth_minor as face_minor,
    in_minor(together.reported, money.decimals) + growth_minor as open_minor,
    in_minor(together.by_debtor, money.decimals) + growth_minor as by_debtor_minor,
    in_minor(together.by_creditor, money.decimals) + growth_minor as by_creditor_minor,
    in_minor(together.by_other, money.decimals) + growth_minor as by_other_minor
from together
inner join raw_currencies as money on together.held_currency = money.currency
left join unchanged using (debtor_no, creditor_no)
