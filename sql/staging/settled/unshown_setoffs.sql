-- One row per report of an invoice and binding plan whose set-off that report does not show yet.
-- Key: debt_no, plan_no, reporter
with speakers as (
    select *, unnest(speaks_for(reporter, debtor_no, creditor_no)) as enterprise_no
    from compared_setoffs
    where verdict = 'lower'
),

closed as (
    select plan_no, unnest([enterprise, counterparty]) as former_id from vanished_lines
    semi join speakers using (plan_no)
    where kind = 'set_off' and not has_generated_id
    union
    select plan_no, unnest([enterprise, counterparty]) as former_id from raw_lines
    semi join speakers using (plan_no)
    where kind = 'set_off' and seen_on is not null
),

proven as (
    select plan_no, enterprise_no from closed
    inner join named_enterprises using (former_id)
    union
    select plan_no, unnest(speaks_for(reporter, debtor_no, creditor_no)) as enterprise_no
    from compared_setoffs
    where is_exact
),

-- A fall that is not just the set-off may be a payment, unless another line shows the booking.
vouched as (
    select distinct debt_no, plan_no, open_minor, true as is_vouched
    from speakers
    semi join proven using (plan_no, enterprise_no)
)

select
    past.debt_no,
    past.plan_no,
    past.debtor_no,
    past.creditor_no,
    past.reporter,
    past.open_minor,
    past.amount_minor,
    if(past.verdict = 'old' and past.debt_no > 0, past.was_minor, null) as was_minor,
    past.open_minor >= past.old_open_minor and coalesce(past.days_later, 0) = 0 and not past.is_seen
        as is_untouched,
    past.verdict is not null as is_booked
from compared_setoffs as past
left join vouched using (debt_no, plan_no, open_minor)
left join members_behind as debtors
    on past.plan_no = debtors.plan_no and past.debtor_no = debtors.enterprise_no
left join members_behind as creditors
    on past.plan_no = creditors.plan_no and past.creditor_no = creditors.enterprise_no
where
    case coalesce(past.verdict, if(past.open_minor > 0 or past.outlasts_its_invoice, 'old', 'gone'))
        when 'booked' then false
        -- Books that lack the plan have closed the invoice with a payment or a credit note.
        when 'gone'
            then
                (past.reporter = 'creditor' or debtors.lists_old_invoice)
                and (past.reporter = 'debtor' or creditors.lists_old_invoice)
        when 'alike' then debtors.is_behind or creditors.is_behind
        when 'exact'
            then
                not past.is_seen and (past.is_only_setoff_left or past.has_credit_notes)
                and (debtors.is_behind or creditors.is_behind)
        when 'lower'
            then
                past.is_only_setoff_left or vouched.is_vouched is null
                or debtors.is_behind or creditors.is_behind
        else true
    end
