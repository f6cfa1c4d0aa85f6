-- One row per invoice or credit note of a tangled pair, with the lowest figures that any of its
-- reports gives. A credit note has a negative amount.
-- Key: debtor_no, creditor_no, invoice_key
with turned as (
    select
        ledger.* replace (
            if(mirrors.mirror_key is null, debtor_no, creditor_no) as debtor_no,
            if(mirrors.mirror_key is null, creditor_no, debtor_no) as creditor_no,
            coalesce(mirrors.mirror_key, invoice_key) as invoice_key,
            case
                when mirrors.mirror_key is null or ledger.reporter = 'other' then ledger.reporter
                when ledger.reporter = 'debtor' then 'creditor'
                else 'debtor'
            end as reporter,
            if(mirrors.mirror_key is null, ledger.open_minor, -ledger.open_minor) as open_minor
        ),
        ledger.open_minor as given_minor
    from staged_ledger as ledger
    semi join tangled_pairs using (debtor_no, creditor_no)
    anti join contradicted_rows using (file_no, line)
    left join mirrored_credit_notes as mirrors using (debtor_no, creditor_no, invoice_key)
    where ledger.problem is null
),

reports as (
    select turned.* replace (coalesce(matches.matched_key, invoice_key) as invoice_key)
    from turned
    left join matched_numbers as matches using (debtor_no, creditor_no, invoice_key)
    union all by name
    select * from failure_reports
)

select
    debtor_no,
    creditor_no,
    invoice_key,
    -- The creditor issued the invoice, so its number is the one to show.
    substr(min(
        case when has_generated_id then '3' when reporter = 'creditor' then '1' else '2' end
        || invoice_id
    ), 2) as invoice_id,
    bool_and(has_generated_id) as has_generated_id,
    min(currency) as currency,
    min(hash(currency)) <> max(hash(currency)) as differs_in_currency,
    min(due_date) as due_date,
    max(due_date) as last_due_date,
    min(priority_e2) as priority_e2,
    min(min_setoff_minor) as min_setoff_minor,
    min(max_setoff_minor) as max_setoff_minor,
    bit_or(if(is_disputed, source_bit(reporter), 0)) as disputing_bits,
    max(abs(amount_minor)) as face_minor,
    min(abs(amount_minor)) as least_face_minor,
    min(open_minor) as reported_minor,
    max(open_minor) as highest_minor,
    min(if(reporter = 'debtor', open_minor, null)) as by_debtor_minor,
    min(if(reporter = 'creditor', open_minor, null)) as by_creditor_minor,
    min(if(reporter = 'other', open_minor, null)) as by_other_minor,
    count(given_minor)::integer as report_count,
    count(*) > report_count as is_of_a_failure,
    coalesce(sum(given_minor), 0) as given_minor
from reports
group by debtor_no, creditor_no, invoice_key
