-- One row per good that a stock list names and the catalogue does not, if there is a catalogue.
select
    min(readings.spelling) as spelling,
    if(readings.method = 'own number', writers.id, null) as used_by
from readings
left join identifiers as writers
    on writers.kind = 'enterprise' and readings.writer_key = writers.id_key
where
    readings.kind = 'good'
    and readings.method in ('unknown', 'own number')
    and readings.id_no in (select staged_inventory.good_no from staged_inventory)
    and exists (select 1 from raw_goods)
group by readings.id_no, used_by
order by all
