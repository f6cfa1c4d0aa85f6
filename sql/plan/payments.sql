-- One row per enterprise and currency that pays the operator or is paid by it. The account is the
-- one that is credited. Where the home currency has no rate, the payment stays in its own.
with placed as (
    select
        members.*,
        movements.currency,
        movements.given_minor > 0 as pays,
        abs(movements.given_minor) as amount_minor,
        coalesce(movements.original_currency, movements.currency) as paid_in,
        coalesce(movements.original_minor, amount_minor) as home_minor
    from movements
    inner join known_enterprises as members using (enterprise_no)
    where movements.purpose = 'cash'
)

select
    placed.enterprise,
    if(placed.pays, 'pays', 'is paid') as direction,
    placed.currency,
    placed.amount_minor * money.minor_unit as amount,
    placed.paid_in as home_currency,
    placed.home_minor * homes.minor_unit as home_amount,
    bank_code(if(placed.pays, getvariable('operator_iban')::varchar, placed.iban)) as iban,
    bank_code(if(placed.pays, getvariable('operator_bic')::varchar, placed.bic)) as bic,
    payment_references.reference,
    getvariable('payment_date') as date
from placed
inner join payment_references using (enterprise_no, currency)
inner join traded_currencies as money on placed.currency = money.currency
inner join traded_currencies as homes on placed.paid_in = homes.currency
order by enterprise_no, placed.currency
