-- One row per fingerprint of a list that must change once the plan is booked: one with stock that
-- it moves, or with a row without an id that it sets off.
with unnumbered as (
    select debtor_no, creditor_no, face_minor from allocated_invoices
    where has_generated_id
),

moved as (
    select unnest([giver_no, taker_no]) as enterprise_no, good_no from circulation
    where kind = 'delivery'
)

select 'ledger' as feed, fingerprint
from ledger_fingerprints
semi join unnumbered using (debtor_no, creditor_no, face_minor)
where not is_file_hash(fingerprint)
union
select 'inventory' as feed, fingerprint
from stock_fingerprints
semi join moved using (enterprise_no, good_no)
where is_recorded and not is_file_hash(fingerprint)
order by all
