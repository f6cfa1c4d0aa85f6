-- One row per set-off of a binding plan, id that it went by, and invoice of tonight's that shares a
-- key of its identity. An invoice with several numbers may be found by each, in equal rows.
-- Key: none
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
)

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
        or is_retyped(sought_keys.debt_key, offered_keys.number_key, offered_keys.due_date)
    )
    -- What stood beside the invoice in its own plan is another one.
    and list_contains(sought_keys.look_alikes, offered_keys.number_key) is not true
