-- One row per fault in the decomposition into cycles, which no hash protects.
with rounds as (
    select
        cycle,
        count(*) as steps,
        count(distinct step) = count(*) and min(step) = 1 and max(step) = count(*) as is_numbered,
        count(distinct giver) = count(*)
        and count_if(kind = 'cash') <= 1
        and count_if(kind = 'credit') <= 1 as is_elementary,
        min(amount) = max(amount) and min(currency) = max(currency) as has_one_amount,
        bool_and(coalesce(
            plan_id = getvariable('plan_id')
            and cycle + step is not null
            and giver <> taker
            and typeof(amount) like 'DECIMAL%'
            and amount > 0
            and amount % currencies.minor_unit = 0,
            false
        )) as is_well_formed
    from cycles
    left join currencies using (plan_id, currency)
    group by cycle
),

broken as (
    select distinct one.cycle
    from cycles as one
    inner join rounds on one.cycle = rounds.cycle
    left join cycles as following_step
        on one.cycle = following_step.cycle and one.step % rounds.steps + 1 = following_step.step
    where one.taker is distinct from following_step.giver
),

-- The plan says who pays in and who is paid, but not who pays whom. So it is with credit.
differences (currency, kind, giver, taker, reference, amount) as (
    select currency, kind, giver, if(kind in ('cash', 'credit'), null, taker), reference, amount
    from cycles
    union all
    select currency, kind, null, taker, reference, amount from cycles
    where kind in ('cash', 'credit')
    union all
    select currency, 'set_off', creditor, debtor, invoice_id, -set_off from valued_setoffs
    union all
    select currency, 'delivery', seller, buyer, good, -value from deliveries
    union all
    select currency, 'cash', enterprise, null, null, -paid_in from cash
    union all
    select currency, 'cash', null, enterprise, null, -paid_out from cash
    union all
    select currency, 'credit', enterprise, null, null, least(balance_after - balance_before, 0)
    from credit
    union all
    select currency, 'credit', null, enterprise, null, least(balance_before - balance_after, 0)
    from credit
)

select
    concat('cycle ', cycle, case
        when not is_well_formed or not is_numbered then ' has a malformed step'
        when not is_elementary then ' passes an enterprise or a pool twice'
        else ' does not carry one amount all the way round'
    end) as fault
from rounds
where not (is_well_formed and is_numbered and is_elementary and has_one_amount)
union all
select concat('cycle ', cycle, ' is not closed') as fault
from broken
union all
select
    concat(
        'the cycles differ from the plan by ', sum(amount), ' ', currency, ' on the ', kind,
        ' ' || reference, ' from ' || giver, ' to ' || taker
    ) as fault
from differences
group by currency, kind, giver, taker, reference
having sum(amount) <> 0
