-- One row per thing that both the plan to approve and an earlier approved plan would settle.
-- A generated id may change between nights, as may the invoice that a credit note falls on,
-- so those conflict with any invoice of their pair.
with ours as (
    select * from promises
    where held_by = $plan_id
),

theirs as (
    select * from promises
    where held_by <> $plan_id
),

credited_pairs as (
    select match_key(debtor) as debtor_key, match_key(creditor) as creditor_key
    from read_parquet($invoices, union_by_name = true, hive_partitioning = false)
    where credited > 0 or is_credit_note
),

shared as (
    select distinct theirs.held_by, ours.kind, ours.enterprise, ours.counterparty, ours.reference
    from ours
    inner join theirs
        on
            ours.kind = theirs.kind
            and match_key(ours.enterprise) = match_key(theirs.enterprise)
            and match_key(ours.counterparty) is not distinct from match_key(theirs.counterparty)
            and match_key(ours.reference) is not distinct from match_key(theirs.reference)
    where ours.kind <> 'cash' or ours.currency = theirs.currency
    union
    select theirs.held_by, ours.kind, ours.enterprise, ours.counterparty, ours.reference
    from ours
    inner join theirs
        on
            match_key(ours.enterprise) = match_key(theirs.enterprise)
            and match_key(ours.counterparty) = match_key(theirs.counterparty)
    where
        ours.has_generated_id
        or theirs.has_generated_id
        or exists (
            select 1 from credited_pairs
            where
                credited_pairs.debtor_key = match_key(ours.enterprise)
                and credited_pairs.creditor_key = match_key(ours.counterparty)
        )
)

select
    format('plan {} already ', held_by) || case kind
        when
            'set_off'
            then format('sets off invoice {} that {} owes {}', reference, enterprise, counterparty)
        when 'cash' then format('uses the cash of {}', enterprise)
        else format('uses the {} of {} at {}', kind, reference, enterprise)
    end as cause
from shared
union all
select
    format(
        'with the plans approved since, {} {} is paid in, past the budget',
        sum(promises.amount),
        currency
    ) as cause
from promises
inner join read_parquet($currencies, hive_partitioning = false) as budgets using (currency)
where promises.kind = 'cash'
group by currency, budgets.cash_budget
having sum(promises.amount) > budgets.cash_budget and bool_or(promises.held_by = $plan_id)
order by cause
