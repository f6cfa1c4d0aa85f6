-- One row per set-off, delivery end or payment of an approved plan that is not yet booked.
select
    holds.held_by,
    holds.kind,
    own.enterprise_no,
    other.enterprise_no as counterparty_no,
    known_goods.good_no,
    holds.currency,
    holds.has_generated_id,
    holds.is_credit_note,
    twin_key(match_key(holds.reference), holds.has_generated_id) as twin_key,
    holds.quantity,
    -- Rounded up, should the currency have lost decimals since.
    ceil(holds.amount * power_of_ten(raw_currencies.decimals)::integer)::bigint as amount_minor,
    holds.is_booked_by_enterprise,
    holds.is_booked_by_counterparty
from raw_holds as holds
inner join raw_currencies on holds.currency = raw_currencies.currency
left join known_enterprises as own on match_key(holds.enterprise) = own.enterprise_key
left join known_enterprises as other on match_key(holds.counterparty) = other.enterprise_key
left join known_goods
    on holds.kind in ('supply', 'demand') and match_key(holds.reference) = known_goods.good_key
