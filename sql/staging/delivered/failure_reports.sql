-- One row per failed delivery, as a central ledger would list the seller's debt. Once the members'
-- own lists have had it, it is theirs: it is gone when they no longer list it.
-- Key: debtor_no, creditor_no, invoice_key
with numbered as (
    select
        sellers.enterprise_no as debtor_no,
        buyers.enterprise_no as creditor_no,
        failures.invoice_id,
        match_key(failures.invoice_id) as invoice_key,
        failures.currency,
        failures.plan_date as due_date,
        in_minor(failures.value, money.decimals) as amount_minor,
        in_minor(failures.value - failures.paid, money.decimals) as open_minor
    from open_failures as failures
    inner join named_enterprises as sellers on failures.seller = sellers.former_id
    inner join named_enterprises as buyers on failures.buyer = buyers.former_id
    inner join raw_currencies as money on failures.currency = money.currency
    where sellers.enterprise_no <> buyers.enterprise_no
    qualify
        row_number() over (partition by failures.invoice_id order by debtor_no, creditor_no) = 1
),

listed as (
    select invoice_key from staged_ledger
    semi join numbered using (debtor_no, creditor_no, invoice_key)
),

listed_before as (
    select match_key(invoice_id) as invoice_key from raw_sales
    where kind = 'invoiced' and failure_id is not null
)

select *, 'other' as reporter, false as has_generated_id, false as is_disputed
from numbered
where
    invoice_key in (select listed.invoice_key from listed)
    or invoice_key not in (select listed_before.invoice_key from listed_before)
