-- One row per set-off of a binding plan and the invoice of tonight's that has its identity. One
-- that finds none falls on its pair, which then counts as an invoice of 0 with a negative debt_no.
-- Key: promise_no, debt_no, debtor_no, creditor_no
with lines as not materialized (
    select * exclude (look_alikes, other_ids) from raw_lines
    where kind = 'set_off'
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

unmatched as materialized (
    select lines.*, pairs.debtor_no, pairs.creditor_no, pairs.distance
    from lines
    anti join setoff_candidates using (promise_no)
    inner join promised_pairs as pairs using (enterprise, counterparty)
    where lines.seen_on is null or lines.has_generated_id
),

pairs as (
    select
        -min(debt_no) as debt_no,
        debtor_no,
        creditor_no,
        currency,
        is_credit_note,
        0 as open_minor,
        0 * min(by_debtor_minor) as by_debtor_minor,
        0 * min(by_creditor_minor) as by_creditor_minor,
        0 * min(by_other_minor) as by_other_minor
    from promised_debts
    semi join unmatched using (debtor_no, creditor_no)
    group by all
),

-- Where the pair no longer has the currency, any of its others may be that one, relabelled.
lost as (
    select unmatched.promise_no, pairs.*
    from unmatched
    inner join pairs using (debtor_no, creditor_no, is_credit_note)
    qualify
        rank() over (
            partition by unmatched.promise_no
            order by unmatched.distance, unmatched.currency <> pairs.currency
        ) = 1
),

chosen as (
    select promise_no, debt_no from setoff_candidates
    anti join contested using (promise_no)
    union all
    select promise_no, debt_no from best
),

placed as (
    select chosen.promise_no, debts.* exclude (invoice_id, has_generated_id)
    from chosen
    inner join promised_debts as debts using (debt_no)
    union all by name
    select * from lost
),

balances as (
    select
        debtor_no as owed_by,
        creditor_no as owed_to,
        currency,
        sum(reported_minor) as minor,
        sum(agreed_credit_minor) as credit_minor
    from agreed_invoices
    group by all
),

-- A credit note that any plan since has seen may have closed the invoice.
credited as (
    select enterprise, counterparty, max(plan_no) as last_plan_no from lines
    where has_credit_notes
    group by enterprise, counterparty
)

select
    placed.*,
    lines.plan_no,
    lines.has_generated_id,
    lines.has_credit_notes or (
        coalesce(lines.plan_no < credited.last_plan_no, false)
        and not (lines.is_booked_by_enterprise and lines.is_booked_by_counterparty)
    ) as has_credit_notes,
    lines.has_credit_notes and not lines.is_credit_note
    and in_minor(lines.pair_credit, money.decimals) = balances.credit_minor as has_old_credits,
    lines.is_booked_by_enterprise as is_booked_by_debtor,
    lines.is_booked_by_counterparty as is_booked_by_creditor,
    lines.seen_on is not null as is_seen,
    lines.is_credit_note <> placed.is_credit_note as is_other_kind,
    lines.has_generated_id and lines.plan_no >= unchanged.since_plan_no as is_unchanged,
    -- The pair's balance has not moved since the plan. Once either has booked, that proves nothing,
    -- since a recurring invoice may have restored it, unless the pair had credit notes.
    not is_seen and in_minor(lines.pair_balance, money.decimals) = balances.minor
    and (lines.has_credit_notes or not (is_booked_by_debtor or is_booked_by_creditor))
        as has_old_balance,
    placed.due_date - lines.due_date as days_later,
    in_minor(lines.amount, money.decimals) as amount_minor,
    in_minor(lines.invoice_amount, money.decimals) as old_face_minor,
    in_minor(lines.reported, money.decimals) as old_open_minor,
    in_minor(lines.unheld - lines.amount, money.decimals) as old_remainder_minor,
    -- These two go by source: the debtor, the creditor, any other.
    if(is_booked_by_debtor or is_booked_by_creditor, [
        in_minor(figure, money.decimals)
        for figure in [lines.by_debtor, lines.by_creditor, lines.by_other]
    ], null) as old_minor,
    [in_minor(figure, money.decimals) for figure in lines.left_when_seen] as seen_minor
from placed
inner join lines using (promise_no)
left join credited using (enterprise, counterparty)
inner join raw_currencies as money on placed.currency = money.currency
left join balances
    on
        if(lines.is_credit_note, placed.creditor_no, placed.debtor_no) = balances.owed_by
        and if(lines.is_credit_note, placed.debtor_no, placed.creditor_no) = balances.owed_to
        and placed.currency = balances.currency
left join unchanged_lists as unchanged
    on placed.debtor_no = unchanged.enterprise_no and placed.creditor_no = unchanged.creditor_no
where placed.debt_no > 0 or not is_seen or is_unchanged
