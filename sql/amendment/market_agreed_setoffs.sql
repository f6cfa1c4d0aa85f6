-- One row per row of market_debts: what the replaced plan sets off of it.
with agreed as (
    select
        debtors.enterprise_no as debtor_no,
        creditors.enterprise_no as creditor_no,
        (lines.priority * 100)::bigint as priority_e2,
        sum(in_minor(lines.value, money.decimals))::bigint as value_minor
    from agreed_setoffs as lines
    inner join known_enterprises as debtors on lines.debtor = debtors.enterprise
    inner join known_enterprises as creditors on lines.creditor = creditors.enterprise
    inner join traded_currencies as money on lines.settlement_currency = money.currency
    where money.currency = $currency
    group by debtors.enterprise_no, creditors.enterprise_no, lines.priority
)

select coalesce(agreed.value_minor, 0) as set_off
from debt
left join agreed using (debtor_no, creditor_no, priority_e2)
where debt.currency = $currency and debt.max_setoff_minor > 0
order by debt.rowid
