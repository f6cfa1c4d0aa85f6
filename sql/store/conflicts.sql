-- One row per thing that both the plan to approve and a plan that it did not allow for would
-- settle. A generated id may change between nights, as may the invoice that a credit note falls on,
-- so those conflict with any invoice of their pair.
with parties as (
    select * from successors
    where kind = 'enterprise'
),

-- Their promises, under the ids of the plan to approve.
theirs as (
    select promised.* replace (own.id as enterprise, other.id as counterparty)
    from raw_promises as promised
    inner join parties as own on promised.enterprise = own.former_id
    inner join parties as other on promised.counterparty = other.former_id
    where coalesce(own.used_by, other.id) = other.id and coalesce(other.used_by, own.id) = own.id
    union all
    select promised.* replace (own.id as enterprise, goods.id as reference)
    from raw_promises as promised
    inner join parties as own on promised.enterprise = own.former_id
    inner join successors as goods on goods.kind = 'good' and promised.reference = goods.former_id
    where
        promised.kind in ('supply', 'demand')
        and own.used_by is null
        and coalesce(goods.used_by, own.id) = own.id
    union all
    select promised.* replace (own.id as enterprise)
    from raw_promises as promised
    inner join parties as own on promised.enterprise = own.former_id
    where promised.kind = 'cash' and own.used_by is null
),

sides as (
    select * from own_promises
    union all by name
    select * from theirs
),

keyed as materialized (
    select
        held_by,
        kind,
        enterprise,
        counterparty,
        reference,
        due_date,
        has_generated_id or has_credit_notes as takes_whole_pair,
        match_key(without_credit(reference)) as number_key,
        unnest(case kind
            when 'set_off'
                then
                    identity_keys(number_key, currency, invoice_amount::decimal(28, 8), due_date)
                    || flatten([number_keys(other_id) for other_id in coalesce(other_ids, [])])
            when 'cash' then [currency]
            else [reference]
        end) as identity_key
    from sides
    where kind <> 'extract'
),

ours as (
    select * from keyed
    where held_by is null
),

others as (
    select * from keyed
    where held_by is not null
),

pairs as (
    select held_by, enterprise, counterparty, bool_or(takes_whole_pair) as takes_whole_pair
    from others
    group by held_by, enterprise, counterparty
),

shared as (
    select others.held_by, ours.kind, ours.enterprise, ours.counterparty, ours.reference
    from ours
    inner join others
        on
            ours.kind = others.kind
            and ours.enterprise = others.enterprise
            and ours.counterparty is not distinct from others.counterparty
            and ours.identity_key = others.identity_key
    where
        ours.kind <> 'set_off'
        or is_by_number(ours.identity_key)
        or numbers_agree(ours.number_key, others.number_key, ours.due_date)
    union
    select pairs.held_by, ours.kind, enterprise, counterparty, ours.reference
    from ours
    inner join pairs using (enterprise, counterparty)
    where ours.takes_whole_pair or pairs.takes_whole_pair
),

paid_in as (
    select settlement_currency as currency, value as amount, true as is_ours from own_promises
    where kind = 'cash'
    union all
    select settlement_currency as currency, value as amount, false as is_ours from raw_promises
    where kind = 'cash'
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
        sum(paid_in.amount),
        currency
    ) as cause
from paid_in
inner join currencies using (currency)
group by currency, currencies.cash_budget
having sum(paid_in.amount) > currencies.cash_budget and bool_or(paid_in.is_ours)
order by cause
