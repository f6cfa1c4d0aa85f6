-- One row per enterprise and purpose for which the settings give its own account code. The number
-- of one that no feed names is null.
-- Key: given_id, purpose, enterprise_no
with given as (
    select unnest(getvariable('own_accounts')::varchar[][]) as parts
)

select
    given.parts[1] as given_id,
    named_enterprises.enterprise_no,
    given.parts[2] as purpose,
    given.parts[3] as account
from given
left join named_enterprises on given.parts[1] = named_enterprises.former_id
qualify
    named_enterprises.enterprise_no is null
    or row_number() over (partition by named_enterprises.enterprise_no, purpose order by given_id)
    = 1
