-- One row per hold and what it falls on tonight. When in doubt, it holds: it follows an id that
-- lost its zeros or punctuation, and an invoice, a stock or a limit whose currency was relabelled.
with setoff_holds as (
    select
        *,
        loose_key(if(is_credit_note, left(reference_key, -length(credit_id(''))), reference_key))
            as loose_key
    from numbered_holds
    where kind = 'set_off'
),

-- Credit notes are turned round, as they are in a plan.
debts as (
    select
        currency,
        open_minor < 0 as is_credit_note,
        if(open_minor < 0, creditor_no, debtor_no) as enterprise_no,
        if(open_minor < 0, debtor_no, creditor_no) as counterparty_no,
        invoice_id
    from staged_ledger
    where problem is null
),

held_debts as materialized (
    select *, match_key(invoice_id) as invoice_key
    from debts
    semi join setoff_holds using (enterprise_no, counterparty_no)
),

found as (
    select holds.hold_no, held_debts.currency, held_debts.is_credit_note, held_debts.invoice_key
    from setoff_holds as holds
    inner join held_debts
        on
            holds.enterprise_no = held_debts.enterprise_no
            and holds.counterparty_no = held_debts.counterparty_no
            and holds.loose_key = loose_key(held_debts.invoice_key)
    qualify
        row_number() over (
            partition by holds.hold_no
            order by
                holds.reference_key
                <> if(
                    held_debts.is_credit_note,
                    credit_id(held_debts.invoice_key),
                    held_debts.invoice_key
                ),
                holds.currency <> held_debts.currency,
                held_debts.invoice_key,
                held_debts.currency,
                held_debts.is_credit_note
        ) = 1
),

subjects (enterprise_no, counterparty_no, good_no, currency) as (
    select enterprise_no, counterparty_no, null, currency from held_debts
    union all
    select enterprise_no, null, good_no, currency from staged_inventory
    where problem is null and good_no in (select numbered_holds.good_no from numbered_holds)
    union all
    select enterprise_no, null, null, currency from staged_liquidity
    where problem is null
),

labels as (
    select enterprise_no, counterparty_no, good_no, list(distinct currency) as currencies
    from subjects
    group by enterprise_no, counterparty_no, good_no
),

placed as (
    select
        holds.* exclude (currency, is_credit_note, reference_key),
        found.hold_no is not null as has_found_invoice,
        coalesce(found.is_credit_note, holds.is_credit_note) as is_credit_note,
        twin_key(coalesce(found.invoice_key, holds.reference_key), holds.has_generated_id)
            as twin_key,
        unnest(case
            when found.currency is not null then [found.currency]
            when not list_contains(labels.currencies, holds.currency) then labels.currencies
            else [holds.currency]
        end) as currency
    from numbered_holds as holds
    left join found on holds.hold_no = found.hold_no
    left join labels
        on
            holds.enterprise_no = labels.enterprise_no
            and holds.counterparty_no is not distinct from labels.counterparty_no
            and holds.good_no is not distinct from labels.good_no
            and (holds.kind = 'cash' or coalesce(holds.counterparty_no, holds.good_no) is not null)
)

select
    placed.* exclude (hold_no, amount),
    -- Rounded up, should the currency have fewer decimals than it had.
    least(
        ceil(placed.amount * power_of_ten(raw_currencies.decimals)::integer),
        getvariable('max_total_minor')
    )::bigint
        as amount_minor
from placed
inner join raw_currencies using (currency)
