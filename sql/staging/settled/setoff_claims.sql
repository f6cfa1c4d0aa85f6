-- One row per invoice of tonight's on which binding plans have a claim: how much of it is not open.
-- A row without a debt_no is the claim of set-offs that found no invoice.
with by_report as (
    select debt_no, min(open_minor) - sum(amount_minor) as left_minor
    from unshown_setoffs
    group by debt_no, reporter
),

-- Whatever the reports say, no more is left than a plan saw, less all set-offs since.
by_history as (
    select
        debt_no,
        open_minor - sum(amount_minor) over (partition by debt_no order by plan_no desc)
            as left_minor
    from past_setoffs
    where is_same_invoice
    qualify is_booked_by_debtor or is_booked_by_creditor
),

limits as (
    select * from by_report
    union all
    select * from by_history
    union all
    select debt_no, left_minor from prepaid_invoices
),

lowest as (
    select debt_no, min(left_minor) as left_minor from limits
    group by debt_no
),

unshown as (
    select debt_no, sum(amount_minor) as promised_minor
    from past_setoffs
    semi join unshown_setoffs using (debt_no, plan_no)
    group by debt_no
),

unnumbered as (
    select distinct debt_no from found_setoffs
    where has_generated_id
)

select
    debt_no,
    debts.debtor_no,
    debts.creditor_no,
    debts.currency,
    debts.debt_key,
    debts.is_credit_note,
    debts.open_minor,
    debts.open_minor - lowest.left_minor as claim_minor,
    coalesce(unshown.promised_minor, 0) as promised_minor,
    unnumbered.debt_no is not null as fits_any_invoice
from promised_debts as debts
inner join lowest using (debt_no)
left join unshown using (debt_no)
left join unnumbered using (debt_no)
where lowest.left_minor < debts.open_minor or unshown.promised_minor > 0
union all by name
select
    debtor_no,
    creditor_no,
    currency,
    is_credit_note,
    0 as open_minor,
    amount_minor as claim_minor,
    has_generated_id as fits_any_invoice
from found_setoffs
where debt_no is null
