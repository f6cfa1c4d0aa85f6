-- One row per promise of a binding plan that is not booked, or that the extracts do not show.
-- One that has found its invoice or listing goes by tonight's ids.
-- Key: none
with unshown as (
    select promise_no, debt_no, debtor_no, creditor_no
    from found_setoffs
    semi join unshown_setoffs using (debt_no, plan_no)
),

placed (promise_no, enterprise, counterparty, reference) as (
    select
        unshown.promise_no,
        debtors.enterprise,
        creditors.enterprise as counterparty,
        case
            when debts.has_generated_id then null
            when debts.is_credit_note then credit_id(debts.invoice_id)
            else debts.invoice_id
        end
    from unshown
    inner join known_enterprises as debtors on unshown.debtor_no = debtors.enterprise_no
    inner join known_enterprises as creditors on unshown.creditor_no = creditors.enterprise_no
    left join promised_debts as debts using (debt_no)
    union all
    select held_stock.promise_no, known_enterprises.enterprise, null, known_goods.good
    from held_stock
    inner join known_enterprises using (enterprise_no)
    inner join known_goods using (good_no)
    union all
    select held_cash.promise_no, known_enterprises.enterprise, null, null
    from held_cash
    inner join known_enterprises using (enterprise_no)
),

-- Most promises are unbooked and keep their ids, so they need no place.
places as (
    select placed.promise_no, min(placed) as place
    from placed
    inner join raw_promises as promised using (promise_no)
    where
        promised.is_booked_by_enterprise
        or placed.enterprise <> promised.enterprise
        or placed.counterparty <> promised.counterparty
        or placed.reference <> promised.reference
    group by placed.promise_no
)

select
    promised.held_by,
    promised.kind,
    coalesce(places.place['enterprise'], promised.enterprise) as enterprise,
    coalesce(places.place['counterparty'], promised.counterparty) as counterparty,
    coalesce(places.place['reference'], promised.reference) as reference,
    promised.currency,
    promised.amount,
    promised.kind = 'set_off' and not promised.has_generated_id
    and not promised.is_booked_by_enterprise and not promised.is_booked_by_counterparty
    and promise_no not in (select setoff_candidates.promise_no from setoff_candidates)
        as has_lost_invoice
from raw_promises as promised
left join places using (promise_no)
where
    places.promise_no is not null
    or (promised.kind <> 'extract' and not promised.is_booked_by_enterprise)
    or (promised.kind = 'set_off' and not promised.is_booked_by_counterparty)
union all by name
select
    paid_by as held_by,
    'invoiced' as kind,
    debtor as enterprise,
    creditor as counterparty,
    invoice_id as reference,
    currency,
    paid as amount,
    false as has_lost_invoice
from invoiced_deliveries
where is_held
