-- Every quantity is in a unit that converts into its good's, and every price has a unit.
select
    place(raw_files.file, min(stock.line)) || case
        when bool_or(stock.has_alias_factor)
            then format(
                '{} is listed in "{}", which its alias''s factor contradicts, so it sits out',
                known_goods.good, stock.unit
            )
        when known_goods.has_unclear_unit or stock.unit is null
            then format(
                '{} is listed in several units, so this sits out; give it a unit in the goods feed',
                known_goods.good
            )
        else format(
            '{} is listed in "{}", so it sits out. How many {} is one of those? '
            || 'Say so in the units feed, with the columns unit, factor and good',
            known_goods.good, stock.unit, coalesce('"' || known_goods.unit || '"', 'of its units')
        )
    end as cause
from staged_inventory as stock
inner join known_goods using (good_no)
inner join raw_files using (file_no)
where stock.lacks_factor and stock.problem is null
group by
    raw_files.file, known_goods.good, known_goods.unit, known_goods.has_unclear_unit, stock.unit
union all
select
    format(
        'the goods feed has no unit for {}, so its price is taken to be for one "{}"', good, unit
    ) as cause
from known_goods
inner join measures using (unit)
where
    known_goods.is_unit_assumed
    and not known_goods.has_unclear_unit
    and (measures.kind <> 'piece' or measures.size_e9 <> 1000000000)
order by cause
