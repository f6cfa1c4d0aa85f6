-- Members who list a code that is in no catalogue describe it alike.
select
    format(
        '{} lists {} {}, and others as "{}", so it sits out. If it is the same good, add it to the '
        || 'goods feed; if not, give it an id of its own in the aliases feed',
        known_enterprises.enterprise,
        known_goods.good,
        coalesce('as "' || described.description || '"', 'without a description'),
        described.usual_description
    ) as cause
from described_goods as described
inner join known_enterprises using (enterprise_no)
inner join known_goods using (good_no)
where described.differs
order by cause
