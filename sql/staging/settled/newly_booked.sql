-- One row per set-off or delivery end that the lists show as booked for the first time, with what
-- each source has left of the invoice. The plan records these, so no later night has to infer them.
with levels as (
    select
        debt_no,
        plan_no,
        max(if(reporter = 'debtor' and is_same_invoice, open_minor, 0)) as by_debtor_minor,
        max(if(reporter = 'creditor' and is_same_invoice, open_minor, 0)) as by_creditor_minor,
        max(if(reporter = 'other' and is_same_invoice, open_minor, 0)) as by_other_minor
    from compared_setoffs
    anti join unshown_setoffs using (debt_no, plan_no)
    where debt_no > 0
    group by debt_no, plan_no
    -- A list that alone lacks the invoice may be older than it.
    having bool_and(open_minor > 0)
),

doubted as (
    select plan_no, former_id from members_behind
    inner join named_enterprises using (enterprise_no)
    where lists_old_invoice
),

shown as (
    select promise_no, any_value(found.currency) as currency, max(columns('^by_'))
    from (select promise_no, debt_no, plan_no, currency from found_setoffs) as found
    left join levels using (debt_no, plan_no)
    where debt_no > 0
    group by promise_no
    having count(levels.debt_no) = count(*)
    union all by name
    select promise_no from vanished_lines as gone
    anti join doubted as own on gone.plan_no = own.plan_no and gone.enterprise = own.former_id
    anti join doubted as other
        on gone.plan_no = other.plan_no and gone.counterparty = other.former_id
)

select distinct
    lines.held_by,
    lines.kind,
    lines.enterprise,
    lines.counterparty,
    lines.reference,
    coalesce(shown.by_debtor_minor, 0) * money.minor_unit as by_debtor,
    coalesce(shown.by_creditor_minor, 0) * money.minor_unit as by_creditor,
    coalesce(shown.by_other_minor, 0) * money.minor_unit as by_other
from shown
inner join raw_lines as lines using (promise_no)
inner join raw_currencies as money on coalesce(shown.currency, lines.currency) = money.currency
where lines.seen_on is null and (lines.kind <> 'set_off' or (
    lines.is_booked_by_enterprise and lines.is_booked_by_counterparty
))
