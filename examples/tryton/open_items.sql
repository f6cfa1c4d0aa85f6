-- One row per open item of one company in Tryton, on PostgreSQL: an invoice with what has been paid
-- of it, or a line on a partner's account that belongs to no invoice.
-- Put in the company's name for {company}, and receivable or payable for {side}.
with lines as (
    select
        line.id,
        line.party,
        line.maturity_date,
        move.number as move_number,
        line.description,
        coalesce(billed.id, payment.invoice) as invoice,
        billed.id is not null as is_billed,
        coalesce(line.second_currency, company.currency) as currency,
        coalesce(line.amount_second_currency, line.debit - line.credit)
        * case '{side}' when 'receivable' then 1 else -1 end as amount,
        line.reconciliation is null as is_open
    from account_move_line as line
    inner join account_move as move on line.move = move.id
    inner join account_account as account on line.account = account.id
    inner join account_account_type as kind on account.type = kind.id
    inner join company_company as company on move.company = company.id
    inner join party_party as owner on company.party = owner.id
    left join account_invoice as billed on line.move = billed.move and line.account = billed.account
    left join "account_invoice-account_move_line" as payment on line.id = payment.line
    where
        owner.name = '{company}'
        and kind.{side}
        -- A payment counts even while its move is a draft.
        and (move.state = 'posted' or payment.invoice is not null)
),

items as (
    select
        party,
        currency,
        invoice,
        case when invoice is null then coalesce(description, move_number) end as label,
        sum(amount) filter (where is_billed or (invoice is null and is_open)) as total,
        sum(amount) filter (where is_open) as still_open,
        max(maturity_date) filter (where is_billed or invoice is null) as due_date
    from lines
    group by party, currency, invoice, label
    having sum(amount) filter (where is_open) <> 0
)

select
    partner.code as "Partner no",
    partner.name as "Partner name",
    -- A supplier's invoice has the supplier's number as its reference, and one of Tryton's own.
    coalesce(
        case invoice.type when 'in' then invoice.reference end, invoice.number, items.label
    ) as "Invoice no",
    invoice.number as "Document no",
    items.total as "Amount",
    items.total - items.still_open as "Paid",
    currency.code as "Currency",
    items.due_date as "Due date"
from items
inner join party_party as partner on items.party = partner.id
inner join currency_currency as currency on items.currency = currency.id
left join account_invoice as invoice on items.invoice = invoice.id
order by 1, 3
