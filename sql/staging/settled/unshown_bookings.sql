-- One row per enterprise and plan that is recorded as booked, though its extracts do not show that:
-- the first invoice or listing that gives it away, and how many do.
with invoices as (
    select debts.debtor_no, debts.creditor_no, unshown.reporter, unshown.plan_no, debts.invoice_id
    from unshown_setoffs as unshown
    inner join promised_debts as debts using (debt_no)
    where unshown.is_booked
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

select enterprise_no, plan_no, min(what) as first_sign, count(*) as sign_count
from signs
group by enterprise_no, plan_no
