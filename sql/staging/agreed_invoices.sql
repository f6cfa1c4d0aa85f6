-- One row per invoice or credit note of a tangled pair: what its reports agree on,
-- or why it sits out. A credit note has a negative amount.
with merged as (
    select
        debtor_no,
        creditor_no,
        invoice_key,
        min(invoice_id) as invoice_id,
        bool_and(has_generated_id) as has_generated_id,
        any_value(currency) filter (where not is_copy) as currency,
        min(currency) <> max(currency) as differs_in_currency,
        min(due_date) as due_date,
        min(priority_e2) as priority_e2,
        min(min_setoff_minor) as min_setoff_minor,
        min(max_setoff_minor) as max_setoff_minor,
        bool_or(is_disputed) as is_disputed,
        min(open_minor) as reported_minor,
        max(open_minor) as highest_minor,
        min(open_minor) filter (where reporter = 'debtor') as by_debtor_minor,
        min(open_minor) filter (where reporter = 'creditor') as by_creditor_minor,
        min(open_minor) filter (where reporter = 'other') as by_other_minor
    from matched_ledger
    where problem is null
    group by debtor_no, creditor_no, invoice_key
),

two_sided as (
    select debtor_no, creditor_no, true as is_two_sided
    from matched_ledger
    group by debtor_no, creditor_no
    having bool_or(reporter = 'debtor') and bool_or(reporter = 'creditor')
),

spoiled as (
    select debtor_no, creditor_no, true as is_spoiled from spoiled_pairs
    union
    select debtor_no, creditor_no, true as is_spoiled from matched_ledger
    where problem is not null
),

compared as (
    select
        merged.*,
        spoiled.is_spoiled,
        debtors.is_excluded or creditors.is_excluded as has_excluded_party,
        coalesce(two_sided.is_two_sided, false)
        and (merged.by_debtor_minor is null or merged.by_creditor_minor is null) as is_unconfirmed
    from merged
    inner join known_enterprises as debtors on merged.debtor_no = debtors.enterprise_no
    inner join known_enterprises as creditors on merged.creditor_no = creditors.enterprise_no
    left join two_sided using (debtor_no, creditor_no)
    left join spoiled using (debtor_no, creditor_no)
),

judged as (
    select
        *,
        case
            when differs_in_currency then 'its reports differ in currency'
            when is_unconfirmed and by_debtor_minor is not null then 'only the debtor lists it'
            when is_unconfirmed and by_creditor_minor is not null then 'only the creditor lists it'
            when is_unconfirmed then 'neither the debtor nor the creditor lists it'
            when reported_minor <> highest_minor then 'its reports differ in the open amount'
        end as mismatch
    from compared
)

select
    * exclude (differs_in_currency, is_disputed, is_spoiled, has_excluded_party, is_unconfirmed),
    -- Any report of a credit note reduces debts, but only an agreed one creates a debt.
    if(is_unconfirmed, 0, greatest(-highest_minor, 0)) as agreed_credit_minor,
    case
        when has_excluded_party then 'the operator left one of its parties out'
        when is_spoiled then 'a ledger row of this debtor and creditor was rejected'
        when is_disputed then 'it is disputed'
        when differs_in_currency or (is_unconfirmed and reported_minor >= 0) then mismatch
    end as sits_out
from judged
