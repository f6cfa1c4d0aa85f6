-- One row per member, side and currency: all that is open before anything sits out or is held.
-- It is the sum of the member's own list if it sent one, and else of what others say.
with own_lists as (
    select * from own_files
    where list in ('receivables', 'payables')
),

own_rows as (
    select distinct
        own_lists.enterprise_no,
        own_lists.list,
        ledger.debtor_no,
        ledger.creditor_no,
        ledger.invoice_key,
        ledger.currency,
        ledger.open_minor
    from staged_ledger as ledger
    inner join own_lists using (file_no)
    where ledger.problem is null
),

-- Staging has turned each credit note round, so it is turned back.
others_rows as (
    select
        unnest([creditor_no, debtor_no]) as enterprise_no,
        unnest(if(is_credit_note, ['payables', 'receivables'], ['receivables', 'payables']))
            as list,
        currency,
        if(is_credit_note, -reported_minor, reported_minor) as open_minor
    from staged_invoices
),

sides as (
    select enterprise_no, list, currency, open_minor, true as is_own from own_rows
    union all
    select enterprise_no, list, currency, open_minor, false as is_own from others_rows
    anti join own_lists using (enterprise_no, list)
),

members as (
    select enterprise_no, enterprise from known_enterprises
    qualify is_registered or is_sender or not bool_or(is_registered or is_sender) over ()
)

select
    members.enterprise,
    sides.list,
    sides.currency,
    sum(sides.open_minor) as open_minor,
    money.decimals,
    sides.is_own
from sides
inner join members using (enterprise_no)
inner join raw_currencies as money using (currency)
group by members.enterprise, sides.list, sides.currency, money.decimals, sides.is_own
order by members.enterprise asc, sides.currency asc, sides.list desc
