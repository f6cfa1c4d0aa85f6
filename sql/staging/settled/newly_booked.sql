-- One row per set-off or delivery end that the lists show as booked for the first time, with what
-- each source has left of the invoice. The plan records these, so no later night has to infer them.
-- Key: none
with levels as (
    select
        debt_no,
        plan_no,
        max(if(reporter = 'debtor' and is_same_invoice, open_minor, 0)) as left_by_debtor,
        max(if(reporter = 'creditor' and is_same_invoice, open_minor, 0)) as left_by_creditor,
        max(if(reporter = 'other' and is_same_invoice, open_minor, 0)) as left_by_other
    from compared_setoffs
    anti join unshown_setoffs using (debt_no, plan_no)
    where debt_no > 0 and verdict is not null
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
    select promise_no, any_value(found.currency) as currency, max(columns('^left_by_'))
    from found_setoffs as found
    left join levels using (debt_no, plan_no)
    where debt_no > 0 and found.is_booked_by_debtor and found.is_booked_by_creditor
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
    coalesce(shown.left_by_debtor, 0) * money.minor_unit as by_debtor,
    coalesce(shown.left_by_creditor, 0) * money.minor_unit as by_creditor,
    coalesce(shown.left_by_other, 0) * money.minor_unit as by_other
from shown
inner join raw_lines as lines using (promise_no)
inner join raw_currencies as money on coalesce(shown.currency, lines.currency) = money.currency
where lines.seen_on is null
