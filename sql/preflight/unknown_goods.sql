-- One row per good that a stock list names and the catalogue does not, if there is a catalogue.
select
    min(resolved_names.spelling) as spelling,
    if(resolved_names.method = 'own number', writers.id, null) as used_by
from resolved_names
left join identifiers as writers
    on writers.kind = 'enterprise' and resolved_names.writer_key = writers.id_key
where
    resolved_names.kind = 'good'
    and resolved_names.method in ('unknown', 'own number')
    and resolved_names.id_no in (select staged_inventory.good_no from staged_inventory)
    and exists (select 1 from raw_goods)
group by resolved_names.id_no, used_by
order by all
