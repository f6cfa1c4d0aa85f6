-- One row per set-off of a binding plan and the invoice of tonight's that has its identity. One
-- that finds none is kept, on its pair, as long as the extracts may not show it.
with promises as not materialized (
    select
        promised.*,
        pairs.debtor_no,
        pairs.creditor_no,
        pairs.distance,
        twin_key(match_key(without_credit(promised.reference)), promised.has_generated_id)
            as debt_key
    from raw_promises as promised
    inner join promised_pairs as pairs using (enterprise, counterparty)
    where promised.kind = 'set_off'
),

unchanged as (
    select enterprise_no as debtor_no, creditor_no, since_plan_no from unchanged_lists
    where creditor_no is not null
),

numbers as (
    select *, debt_key as number_key, has_generated_id as is_generated from promised_debts
    union all
    select
        debts.*,
        twin_key(others.number_key, is_generated_id(others.number_key)) as number_key,
        is_generated_id(others.number_key) as is_generated
    from promised_debts as debts
    inner join other_numbers as others
        on
            debts.debtor_no = others.debtor_no
            and debts.creditor_no = others.creditor_no
            and debts.debt_key = others.invoice_key
),

-- Two reports that matched then may stand apart tonight, so each id claims its own invoice.
ways as (
    select promise_no, distance, debtor_no, creditor_no, debt_key as number_key, '' as other_id
    from promises
    union all
    select
        promise_no,
        distance,
        debtor_no,
        creditor_no,
        twin_key(unnest(other_ids), is_generated_id(unnest(other_ids))) as number_key,
        unnest(other_ids) as other_id
    from promises
),

exact as materialized (
    select ways.promise_no, ways.other_id, ways.distance, numbers.debt_no, '0' as identity_key
    from ways
    inner join numbers using (debtor_no, creditor_no, number_key)
),

sought as materialized (
    select
        promises.* replace (if(promises.has_generated_id, null, promises.debt_key) as debt_key),
        in_minor(promises.invoice_amount, money.decimals) as face_minor
    from promises
    anti join exact on promises.promise_no = exact.promise_no and exact.other_id = ''
    semi join promised_debts using (debtor_no, creditor_no)
    inner join raw_currencies as money using (currency)
),

sought_keys as (
    select *, unnest(identity_keys(debt_key, currency, face_minor, due_date)) as identity_key
    from sought
),

offered_keys as (
    select
        numbers.* replace (if(numbers.has_generated_id, null, numbers.number_key) as number_key),
        unnest(identity_keys(
            if(numbers.has_generated_id, null, numbers.number_key),
            numbers.currency,
            numbers.face_minor,
            numbers.due_date
        )) as identity_key
    from numbers
    semi join sought using (debtor_no, creditor_no)
    where numbers.has_generated_id or not numbers.is_generated
),

candidates as (
    select * from exact
    union all
    select
        sought_keys.promise_no,
        '' as other_id,
        sought_keys.distance,
        offered_keys.debt_no,
        identity_key
    from sought_keys
    inner join offered_keys using (debtor_no, creditor_no, identity_key)
    where
        (
            is_by_number(identity_key)
            or numbers_agree(sought_keys.debt_key, offered_keys.number_key, offered_keys.due_date)
        )
        -- What stood beside the invoice in its own plan is another one.
        and list_contains(sought_keys.look_alikes, offered_keys.number_key) is not true
),

found as (
    select distinct
        promised.* exclude (look_alikes, other_ids),
        debts.debt_no,
        debts.debtor_no,
        debts.creditor_no,
        debts.currency as held_currency
    from candidates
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

labels as (
    select distinct debtor_no, creditor_no, currency as held_currency from promised_debts
),

-- Where the pair no longer has the currency, any of its others may be that one, relabelled.
lost as (
    select promises.* exclude (distance, debt_key, look_alikes, other_ids), labels.held_currency
    from promises
    anti join candidates using (promise_no)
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

together as (
    select * from found
    union all by name
    select * from lost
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
    in_minor(together.invoice_amount, money.decimals) as face_minor,
    in_minor(together.reported, money.decimals) as open_minor,
    in_minor(together.by_debtor, money.decimals) as by_debtor_minor,
    in_minor(together.by_creditor, money.decimals) as by_creditor_minor,
    in_minor(together.by_other, money.decimals) as by_other_minor
from together
inner join raw_currencies as money on together.held_currency = money.currency
left join unchanged using (debtor_no, creditor_no)
