-- Where a plan is recorded as booked, the extracts show it.

-- An invoice that has gone may still be held, against the others of its pair.
with gone as (
    select found.debt_no, found.plan_no, raw_lines.reference
    from found_setoffs as found
    inner join raw_lines using (promise_no)
    where found.debt_no < 0
),

invoices as (
    select
        unshown.debtor_no,
        unshown.creditor_no,
        unshown.reporter,
        unshown.plan_no,
        coalesce(debts.invoice_id, gone.reference) as invoice_id
    from unshown_setoffs as unshown
    left join promised_debts as debts using (debt_no)
    left join gone using (debt_no, plan_no)
    where unshown.is_booked and (unshown.open_minor > 0 or unshown.debt_no < 0)
),

signs (enterprise_no, plan_no, what) as (
    select debtor_no, plan_no, 'invoice ' || invoice_id from invoices
    where reporter <> 'creditor'
    union
    select creditor_no, plan_no, 'invoice ' || invoice_id from invoices
    where reporter <> 'debtor'
    union
    select held_stock.enterprise_no, held_stock.plan_no, 'the stock of ' || known_goods.good
    from held_stock
    inner join known_goods using (good_no)
    where held_stock.is_booked
)

select
    format(
        'plan {} is recorded as booked, but the extracts of {} do not show it on {}{}; '
        || 'only what is left counts, until they do. If they have booked it, and that is a new '
        || 'line which only looks alike, run `barter release`',
        raw_plans.plan_id,
        known_enterprises.enterprise,
        min(signs.what),
        if(count(*) > 1, format(' and {} more', count(*) - 1), '')
    ) as cause
from signs
inner join raw_plans using (plan_no)
inner join known_enterprises using (enterprise_no)
group by known_enterprises.enterprise, raw_plans.plan_id
order by known_enterprises.enterprise, raw_plans.plan_id
