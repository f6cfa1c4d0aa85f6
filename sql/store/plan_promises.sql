-- One row per set-off, delivery end or payment of the open plan, with what a later night needs to
-- know it again: what its invoice or listing stood at. A row of kind extract has a fingerprint.
with touched as (
    select
        invoices.*,
        twin_key(invoice_id, is_generated_id(invoice_id)) as debt_id,
        mismatches.* exclude (plan_id, invoice_id, debtor, creditor, currency, reason)
    from invoices
    semi join setoffs using (debtor, creditor)
    left join mismatches using (debtor, creditor, invoice_id)
),

debts as (
    select
        debtor,
        creditor,
        debt_id,
        sum(reported) as reported,
        sum(coalesce(by_debtor, reported)) as by_debtor,
        sum(coalesce(by_creditor, reported)) as by_creditor,
        sum(coalesce(by_other, reported)) as by_other,
        max(reported) as highest
    from touched
    group by debtor, creditor, debt_id
),

pairs as (
    select debtor, creditor, bool_or(credited > 0 or is_credit_note) as has_credit_notes
    from touched
    group by debtor, creditor
    having count(*) > 1 or has_credit_notes
),

balances as (
    select
        if(is_credit_note, creditor, debtor) as owed_by,
        if(is_credit_note, debtor, creditor) as owed_to,
        currency,
        sum(if(is_credit_note, -reported, reported)) as balance,
        sum(if(is_credit_note, reported, 0)) as credit
    from invoices
    group by all
),

keyed as materialized (
    select
        debtor,
        creditor,
        invoice_id,
        match_key(without_credit(invoice_id)) as number_key,
        unnest(number_keys(number_key)) as identity_key
    from touched
    semi join pairs using (debtor, creditor)
),

look_alikes as (
    select debtor, creditor, own.invoice_id, list(distinct others.number_key) as look_alikes
    from keyed as own
    inner join keyed as others using (debtor, creditor, identity_key)
    where own.number_key <> others.number_key
    group by debtor, creditor, own.invoice_id
),

others as (
    select debtor, creditor, invoice_id, list(other_id) as other_ids from other_ids
    group by debtor, creditor, invoice_id
),

ends as (
    select
        unnest(['supply', 'demand']) as kind,
        unnest([seller, buyer]) as enterprise,
        good,
        currency,
        value,
        quantity,
        unit
    from deliveries
    union all by name
    select 'cash' as kind, enterprise, currency, paid_in as value from cash
    where paid_in > 0
),

quantities as (
    select
        side as kind,
        enterprise,
        good,
        sum(quantity)::decimal(34, 9) as listed_quantity,
        nullif(sum(quantity - held_quantity)::decimal(34, 9), listed_quantity) as free_quantity
    from listings
    group by side, enterprise, good
),

solved (kind, enterprise, good, currency, listed, unheld) as (
    select 'supply', enterprise, good, currency, supply + held, supply from supply
    union all
    select 'demand', enterprise, good, currency, demand + held, demand from demand
),

-- What was converted is promised in its own currency: the same share of it, rounded up.
sources as (
    select
        conversions.*,
        money.minor_unit,
        in_minor(conversions.amount, money.decimals)::hugeint as own_minor,
        markets.minor_unit as market_unit,
        in_minor(conversions.value, markets.decimals)::hugeint as value_minor,
        sum(billionths(conversions.value)) over (partition by kind, enterprise, good) as total_e9
    from conversions
    inner join currencies as money on conversions.currency = money.currency
    inner join currencies as markets on conversions.settlement_currency = markets.currency
    where conversions.value > 0
),

own_ends as (
    select
        ends.* replace (
            coalesce(sources.currency, payments.home_currency, ends.currency) as currency,
            coalesce(
                value_up(sources.own_minor, sources.total_e9, billionths(ends.value))
                * sources.minor_unit,
                payments.home_amount,
                ends.value
            ) as value
        ),
        ends.currency as settlement_currency,
        coalesce(
            value_up(sources.value_minor, sources.total_e9, billionths(ends.value))
            * sources.market_unit,
            ends.value
        ) as settled_value,
        coalesce(sources.amount + sources.held, solved.listed) as listed,
        coalesce(sources.amount, solved.unheld) as unheld,
        quantities.listed_quantity,
        quantities.free_quantity
    from ends
    left join solved using (kind, enterprise, good, currency)
    left join quantities using (kind, enterprise, good)
    left join sources
        on
            ends.kind = sources.kind
            and ends.enterprise = sources.enterprise
            and ends.good is not distinct from sources.good
            and ends.currency = sources.settlement_currency
    -- A net payment comes out of no limit, so it is promised as it leaves the bank.
    left join payments
        on
            getvariable('net_payments')
            and ends.kind = 'cash'
            and ends.enterprise = payments.enterprise
            and ends.currency = payments.currency
)

select
    'set_off' as kind,
    setoffs.debtor as enterprise,
    setoffs.creditor as counterparty,
    setoffs.invoice_id as reference,
    setoffs.currency,
    setoffs.set_off as amount,
    setoffs.has_generated_id,
    setoffs.is_credit_note,
    coalesce(pairs.has_credit_notes, false) as has_credit_notes,
    setoffs.due_date,
    coalesce(setoffs.invoice_amount, debts.highest) as invoice_amount,
    debts.reported,
    nullif(setoffs.open_amount, debts.reported) as unheld,
    balances.balance as pair_balance,
    balances.credit as pair_credit,
    debts.by_debtor,
    debts.by_creditor,
    debts.by_other,
    look_alikes.look_alikes,
    others.other_ids
from setoffs
left join pairs using (debtor, creditor)
left join look_alikes using (debtor, creditor, invoice_id)
left join others using (debtor, creditor, invoice_id)
inner join balances
    on
        if(setoffs.is_credit_note, setoffs.creditor, setoffs.debtor) = balances.owed_by
        and if(setoffs.is_credit_note, setoffs.debtor, setoffs.creditor) = balances.owed_to
        and setoffs.currency = balances.currency
inner join debts
    on
        setoffs.debtor = debts.debtor
        and setoffs.creditor = debts.creditor
        and twin_key(setoffs.invoice_id, is_generated_id(setoffs.invoice_id)) = debts.debt_id
union all by name
select
    kind,
    enterprise,
    good as reference,
    currency,
    own_ends.value as amount,
    quantity,
    unit,
    listed_quantity,
    free_quantity,
    listed as reported,
    nullif(unheld, listed) as unheld,
    settlement_currency,
    settled_value as value
from own_ends
union all by name
select 'extract' as kind, fingerprint as reference from extracts
