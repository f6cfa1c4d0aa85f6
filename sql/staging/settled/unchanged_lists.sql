-- One row per pair with rows without ids, or listing, in a list that is as it was when a binding
-- plan was made from it. Such a list shows neither that plan nor a later one.
-- Key: enterprise_no, creditor_no, good_no
with seen as (
    select reference as fingerprint, plan_no from raw_promises
    where kind = 'extract'
),

tonight as (
    select distinct debtor_no as enterprise_no, creditor_no, fingerprint from ledger_fingerprints
    union all by name
    select * exclude (is_recorded) from stock_fingerprints
)

select
    tonight.enterprise_no, tonight.creditor_no, tonight.good_no, min(seen.plan_no) as since_plan_no
from tonight
inner join seen using (fingerprint)
group by tonight.enterprise_no, tonight.creditor_no, tonight.good_no
