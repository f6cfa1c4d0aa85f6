-- One row per invoice of tonight's on which binding plans have a claim: how much of it is not open,
-- how much more falls on its pair, and how much each party's own figure overstates it.
-- Key: debtor_no, creditor_no, currency, is_credit_note, debt_key
with stale as (
    select debt_no from unshown_setoffs
    where was_minor is not null
),

limits as (
    select
        debt_no,
        reporter,
        min(open_minor) as open_minor,
        min(open_minor) - sum(amount_minor) as left_minor,
        sum(amount_minor) as promised_minor
    from unshown_setoffs
    group by debt_no, reporter
    union all by name
    -- An old row has no more left than a plan saw, less all set-offs since.
    select
        debt_no,
        reporter,
        open_minor,
        was_minor - sum(amount_minor) over (partition by debt_no, reporter order by plan_no desc)
            as left_minor
    from unshown_setoffs
    semi join stale using (debt_no)
    union all by name
    select debt_no, left_minor from prepaid_invoices
),

lowest as (
    select
        debt_no,
        min(left_minor) as left_minor,
        min(left_minor) filter (where open_minor is distinct from 0) as listed_minor,
        min(left_minor) filter (where reporter is distinct from 'creditor') as debtors_minor,
        min(left_minor) filter (where reporter is distinct from 'debtor') as creditors_minor,
        coalesce(max(promised_minor), 0) as promised_minor
    from limits
    group by debt_no
)

select
    debts.debtor_no,
    debts.creditor_no,
    debts.currency,
    debts.is_credit_note,
    lowest.promised_minor,
    if(lowest.debt_no > 0, debts.debt_key, null) as debt_key,
    greatest(-lowest.left_minor, 0) as stray_minor,
    least(greatest(debts.open_minor - lowest.listed_minor, 0), debts.open_minor) as held_minor,
    overstated(lowest.debt_no, debts.by_debtor_minor, debts.open_minor, lowest.debtors_minor)
        as debtors_minor,
    overstated(lowest.debt_no, debts.by_creditor_minor, debts.open_minor, lowest.creditors_minor)
        as creditors_minor
from lowest
inner join promised_debts as debts on abs(lowest.debt_no) = debts.debt_no
