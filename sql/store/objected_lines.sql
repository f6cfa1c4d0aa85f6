-- No line of the plan to approve has been objected to.
with keyed as (
    select
        if(kind = 'set_off', 'invoice', kind) as kind,
        match_key(enterprise) as enterprise_key,
        match_key(counterparty) as counterparty_key,
        match_key(reference) as reference_key
    from lines
)

select format('objection {} stands, to {}', raw_objections.number, raw_objections.subject) as cause
from raw_objections
semi join keyed
    on
        raw_objections.kind = keyed.kind
        and match_key(raw_objections.enterprise) = keyed.enterprise_key
        and match_key(raw_objections.counterparty) = keyed.counterparty_key
        and match_key(raw_objections.reference) = keyed.reference_key
union
select format('objection {} stands, to {}', number, subject) as cause
from raw_objections
where
    kind = 'enterprise'
    and match_key(enterprise) in (
        select unnest([keyed.enterprise_key, keyed.counterparty_key]) from keyed
    )
order by cause
