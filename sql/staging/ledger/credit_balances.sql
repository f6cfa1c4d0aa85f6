-- One row per debtor, creditor and currency with a credit note: all that is credited, and how much
-- of that creates no debt. An invoice that sits out is not reduced, but counts towards that.
with credited as (
    select
        debtor_no,
        creditor_no,
        currency,
        bool_or(has_generated_id) as lacks_a_number,
        bool_or(by_debtor_minor is not null and by_creditor_minor is null) as is_the_debtors,
        bool_or(by_creditor_minor is not null and by_debtor_minor is null) as is_the_creditors
    from agreed_invoices
    where reported_minor < 0
    group by debtor_no, creditor_no, currency
),

-- Without numbers, what only the other party lists the other way may be these very credit notes.
doubtful as (
    select
        credited.debtor_no,
        credited.creditor_no,
        credited.currency,
        sum(greatest(back.highest_minor, 0)) as mirrored_minor
    from credited
    inner join agreed_invoices as back
        on
            credited.debtor_no = back.creditor_no
            and credited.creditor_no = back.debtor_no
            and credited.currency = back.currency
    where
        (credited.lacks_a_number or back.has_generated_id)
        and (back.by_debtor_minor is null) <> (back.by_creditor_minor is null)
        and if(back.by_debtor_minor is null, credited.is_the_creditors, credited.is_the_debtors)
    group by credited.debtor_no, credited.creditor_no, credited.currency
)

select
    debtor_no,
    creditor_no,
    currency,
    sum(greatest(highest_minor, 0)) + coalesce(min(doubtful.mirrored_minor), 0) as invoiced_minor,
    sum(if(sits_out is null, greatest(-reported_minor, 0), 0)) as credit_minor
from agreed_invoices
semi join credited using (debtor_no, creditor_no, currency)
left join doubtful using (debtor_no, creditor_no, currency)
group by debtor_no, creditor_no, currency
