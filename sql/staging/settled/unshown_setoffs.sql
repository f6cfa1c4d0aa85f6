-- One row per report of an invoice and binding plan whose set-off that report does not show yet.
-- A booking is believed only where the report has fallen by the set-off.
with reports as (
    select
        past.debt_no,
        past.plan_no,
        past.amount_minor,
        past.is_same_invoice,
        past.debtor_no,
        past.creditor_no,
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

judged as (
    select
        bounded.*,
        debtors.plan_no is not null or creditors.plan_no is not null as is_behind,
        case
            when bounded.open_minor > bounded.most_minor then false
            -- Just the set-off is left where the debtor has paid the remainder and booked nothing.
            when bounded.is_only_setoff_left then bounded.is_exact and not is_behind
            -- If it has fallen by some other amount, cash was paid, perhaps in place of a booking.
            else bounded.is_exact or not is_behind
        end as is_shown
    from bounded
    left join members_behind as debtors
        on bounded.plan_no = debtors.plan_no and bounded.debtor_no = debtors.enterprise_no
    left join members_behind as creditors
        on bounded.plan_no = creditors.plan_no and bounded.creditor_no = creditors.enterprise_no
)

select debt_no, plan_no, reporter, open_minor, amount_minor, is_booked
from reports
where open_minor is not null and not is_booked
union all
select debt_no, plan_no, reporter, open_minor, amount_minor, is_booked
from judged
where not is_shown
