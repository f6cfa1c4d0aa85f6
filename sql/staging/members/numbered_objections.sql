-- One row per standing objection and id of its subject, in tonight's numbers. Those of a party or
-- good that tonight's feeds do not name are null.
-- Key: number, enterprise_no, counterparty_no, good_no, number_key
with goods as (
    select former_id, id_no from numbered_successors
    where kind = 'good' and used_by is null
    qualify distance = min(distance) over (partition by former_id)
)

select
    standing.number,
    standing.subject,
    standing.kind,
    own.enterprise_no,
    other.enterprise_no as counterparty_no,
    goods.id_no as good_no,
    standing.figures,
    unnest([match_key(without_credit(standing.reference))] || standing.other_ids) as number_key
from raw_objections as standing
left join named_enterprises as own on standing.enterprise = own.former_id
left join named_enterprises as other on standing.counterparty = other.former_id
left join goods on standing.kind = 'delivery' and standing.reference = goods.former_id
