-- One row per claim and invoice that it covers. An invoice is exactly a delivery's if it has its
-- value, with or without tax, and that is then recorded. Until both parties have booked the plan,
-- any other new invoice may be the delivery's too, and is held for as long.
-- Key: claim_no, debt_no
with recursive recorded as (
    select * from noted_invoices as notes
    where
        notes.kind = 'invoiced'
        and not exists (
            select 1 from noted_invoices as releases
            where
                releases.kind = 'released'
                and releases.claim_no = notes.claim_no
                and (releases.number_key = notes.number_key or releases.debt_no = notes.debt_no)
        )
),

-- Two plans that did not know of each other may both have recorded an invoice.
once as (
    select distinct on (claim_no, coalesce(debt_no::varchar, '?' || number_key))
        claim_no, value_minor
    from recorded
),

used as (
    select claim_no, sum(value_minor) as used_minor from once
    group by claim_no
),

new_invoices as (
    select
        claims.*,
        claims.value_minor - coalesce(used.used_minor, 0) as unused_minor,
        debts.debt_no,
        debts.debt_key,
        debts.due_date,
        greatest(debts.face_minor, debts.open_minor) as face_minor,
        if(debts.currency = claims.currency, 1, rates.own_minor) as own_minor,
        if(debts.currency = claims.currency, 1, rates.market_minor) as market_minor
    from delivery_claims as claims
    inner join promised_debts as debts using (debtor_no, creditor_no)
    left join exchange_rates as rates
        on debts.currency = rates.currency and claims.currency = rates.market
    left join used using (claim_no)
    anti join noted_invoices using (claim_no, debt_no)
    where
        claims.is_awaited
        and (debts.currency = claims.currency or rates.rate is not null)
        and (claims.failure_id is not null or not debts.is_credit_note)
        and debts.debt_no not in (select coalesce(recorded.debt_no, 0) from recorded)
        and debts.debt_key not in (select match_key(raw_failures.invoice_id) from raw_failures)
),

candidates as materialized (
    select
        *,
        value_half_up(face_minor, own_minor, market_minor) as worth_minor,
        -- The seller rounds its tax, and converts at a rate of its own.
        if(own_minor = market_minor, 1, worth_minor // 50) as leeway_minor,
        list_max([
            amount for amount in amounts_minor
            if list_min([
                abs(worth_minor::hugeint * 10000 - amount::hugeint * (10000 + tax_e4))
                for tax_e4 in getvariable('tax_rates_e4')
            ]) <= leeway_minor::hugeint * 10000
        ]) as exact_minor,
        row_number() over (
            order by
                exact_minor is null, worth_minor - exact_minor, claim_no,
                due_date, debt_key, debt_no
        ) as place
    from new_invoices
),

-- Each round gives every pair's best match what is left of its claim and of its invoice.
rounds as (
    select distinct
        debtor_no,
        creditor_no,
        0::bigint as place,
        []::struct(claim_no bigint, debt_no bigint, value_minor bigint, is_exact boolean)[] as taken
    from candidates
    union all
    (
        with offers as (
            select
                candidates.*,
                rounds.taken,
                least(
                    candidates.exact_minor,
                    candidates.unused_minor - coalesce(list_sum([
                        part['value_minor'] for part in rounds.taken
                        if part['claim_no'] = candidates.claim_no
                    ]), 0),
                    candidates.worth_minor - coalesce(list_sum([
                        if(part['is_exact'], candidates.worth_minor, part['value_minor'])
                        for part in rounds.taken
                        if part['debt_no'] = candidates.debt_no
                    ]), 0)
                )::bigint as share_minor
            from rounds
            inner join candidates using (debtor_no, creditor_no)
            where
                candidates.place > rounds.place
                and (candidates.exact_minor is not null or candidates.takes_any_invoice)
        )

        select
            debtor_no,
            creditor_no,
            place,
            list_append(taken, {
                'claim_no': claim_no,
                'debt_no': debt_no,
                'value_minor': share_minor,
                'is_exact': exact_minor is not null
            }) as taken
        from offers
        where share_minor > 0
        qualify place = min(place) over (partition by debtor_no, creditor_no)
    )
)

select
    candidates.claim_no,
    candidates.debt_no,
    candidates.face_minor,
    rounds.taken[-1]['value_minor'] as value_minor,
    if(
        candidates.worth_minor - rounds.taken[-1]['value_minor'] <= candidates.leeway_minor - 1,
        candidates.face_minor,
        value_up(rounds.taken[-1]['value_minor'], candidates.market_minor, candidates.own_minor)
    ) as paid_minor,
    candidates.exact_minor is not null as is_exact
from rounds
inner join candidates using (place)
union all by name
select distinct on (claim_no, debt_no)
    claim_no, debt_no, face_minor, value_minor, paid_minor, true as is_exact
from recorded
where debt_no is not null and paid_minor > 0
