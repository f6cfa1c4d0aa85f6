-- One row per promise of an approved plan that is not yet booked, with tonight's numbers.
select
    holds.* exclude (enterprise, counterparty, reference),
    own.enterprise_no,
    other.enterprise_no as counterparty_no,
    known_goods.good_no,
    match_key(holds.reference) as reference_key,
    row_number() over () as hold_no
from raw_holds as holds
left join known_enterprises as own on match_key(holds.enterprise) = own.enterprise_key
left join known_enterprises as other on match_key(holds.counterparty) = other.enterprise_key
left join known_goods
    on holds.kind in ('supply', 'demand') and match_key(holds.reference) = known_goods.good_key
