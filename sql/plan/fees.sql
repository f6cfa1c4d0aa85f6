-- One row per enterprise and currency with a fee, which is charged when the plan is approved.
select
    known_enterprises.enterprise,
    fees.currency,
    fees.basis_minor * money.minor_unit as basis,
    fees.fee_minor * money.minor_unit as fee,
    fees.home_currency,
    fees.home_minor * homes.minor_unit as home_amount,
    fees.reference
from fees_charged as fees
inner join known_enterprises using (enterprise_no)
inner join traded_currencies as money on fees.currency = money.currency
inner join traded_currencies as homes on fees.home_currency = homes.currency
order by enterprise_no, fees.currency
