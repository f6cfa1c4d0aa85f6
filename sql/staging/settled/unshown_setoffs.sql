-- One row per report of an invoice and binding plan whose set-off that report does not show yet.
-- A booking is believed only where the report has fallen by the set-off.
with reports as (
    select
        past.debt_no,
        past.plan_no,
        past.amount_minor,
        past.is_same_invoice,
        debts.debtor_no,
        debts.creditor_no,
        unnest(['debtor', 'creditor', 'other']) as reporter,
        unnest([
            past.is_booked_by_debtor,
            past.is_booked_by_creditor,
            past.is_booked_by_debtor and past.is_booked_by_creditor
        ]) as is_booked,
        unnest([past.by_debtor_minor, past.by_creditor_minor, past.by_other_minor]) as was_minor,
        unnest([debts.by_debtor_minor, debts.by_creditor_minor, debts.by_other_minor])
            as open_minor
    from past_setoffs as past
    inner join promised_debts as debts using (debt_no)
),

booked as (
    select
        *, sum(amount_minor) over (partition by debt_no, reporter order by plan_no) as running_minor
    from reports
    where open_minor is not null and is_booked and is_same_invoice
),

bounded as materialized (
    select
        *,
        -- The most that the report can say once it shows this plan and those before it.
        min(was_minor + running_minor - amount_minor) over oldest_first - running_minor
            as most_minor,
        -- It has fallen by exactly a run of set-offs, of which this is one.
        list_has_any(
            list(was_minor + running_minor - amount_minor - open_minor) over oldest_first,
            list(running_minor) over newest_first
        ) as is_exact,
        open_minor in (amount_minor, sum(amount_minor) over newest_first) as is_only_setoff_left
    from booked
    window
        oldest_first as (partition by debt_no, reporter order by plan_no),
        newest_first as (partition by debt_no, reporter order by plan_no desc)
),

-- A plan is booked as a whole, so one invoice or listing that does not show it speaks for the rest.
behind (plan_no, enterprise_no) as (
    select plan_no, debtor_no from bounded
    where open_minor > most_minor and reporter <> 'creditor'
    union
    select plan_no, creditor_no from bounded
    where open_minor > most_minor and reporter <> 'debtor'
    union
    select plan_no, enterprise_no from held_stock
    where is_booked
),

judged as (
    select
        bounded.*,
        case
            when bounded.open_minor > bounded.most_minor then false
            when bounded.is_exact then true
            -- It has fallen by some other amount, so cash was paid, perhaps in place of a booking.
            -- Just the set-off is left where the debtor has paid the remainder and booked nothing.
            else
                not bounded.is_only_setoff_left
                and debtors.plan_no is null
                and creditors.plan_no is null
        end as is_shown
    from bounded
    left join behind as debtors
        on bounded.plan_no = debtors.plan_no and bounded.debtor_no = debtors.enterprise_no
    left join behind as creditors
        on bounded.plan_no = creditors.plan_no and bounded.creditor_no = creditors.enterprise_no
)

select debt_no, plan_no, reporter, open_minor, amount_minor, is_booked
from reports
where open_minor is not null and not is_booked
union all
select debt_no, plan_no, reporter, open_minor, amount_minor, is_booked
from judged
where not is_shown
