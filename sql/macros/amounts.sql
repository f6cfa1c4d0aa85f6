-- What reaches one row when an amount fills rows in order. The running total includes this row.
create or replace macro portion(amount, running_total, size) as
greatest(0, least(size, amount - (running_total - size)))::bigint;

create or replace macro power_of_ten(exponent) as
('1' || repeat('0', exponent))::hugeint;

-- A quantity or a price as an integer, because dividing a decimal yields a float.
create or replace macro billionths(number) as
(number::decimal(38, 9) * 1000000000)::hugeint;

create or replace macro shifted(amount, decimals) as
amount::decimal(28, 8)
* [1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000][decimals + 1];

-- A published amount, rounded up should the currency have fewer decimals than it had. Rounding is
-- ten times as quick where 64 bits hold it.
create or replace macro in_minor(amount, decimals) as
case
    when abs(shifted(amount, decimals)) < 10000000000
        then ceil(shifted(amount, decimals)::decimal(18, 8))::bigint
    else least(ceil(shifted(amount, decimals)), getvariable('max_total_minor'))::bigint
end;

-- One source's total for identical rows. If it lists none, that is 0 where it should, or else null.
-- Those that it leaves out count at the others' figure, so that they do not pass for booked.
create or replace macro reported_total(by_source, by_anyone, should_list) as
case
    when count(by_source) > 0 then sum(coalesce(by_source, by_anyone))
    when bool_or(should_list) then 0
end::bigint;

-- What is left of a listing in whole lots, unless that is too small to deliver.
create or replace macro deliverable(amount, lot, min_delivery) as
case
    when amount - amount % coalesce(lot, 1) < min_delivery then 0
    else amount - amount % coalesce(lot, 1)
end;

-- An amount in another currency, where `given` minor units are worth `got` of that one.
create or replace macro value_down(amount, given, got) as
if(given = got, amount, amount * got // given)::bigint;

create or replace macro value_half_up(amount, given, got) as
if(given = got, amount, (2 * got * amount + given) // (2 * given))::bigint;

create or replace macro value_up(amount, given, got) as
if(given = got, amount, (amount * got + given - 1) // given)::bigint;

-- By how much a party's figure is above what is left. A claim on a whole pair starts from 0.
create or replace macro overstated(debt_no, by_party_minor, open_minor, left_minor) as
greatest(if(debt_no > 0, coalesce(by_party_minor, open_minor), 0) - left_minor, 0);

create or replace macro divided_up(dividend, divisor) as
(dividend + divisor - 1) // divisor;

-- Null where a quantity or a price has no room for it.
create or replace macro from_billionths(number_e9) as
try((number_e9::decimal(28, 0) * 0.000000001)::decimal(24, 9));

-- A quantity in another unit, rounded toward zero, where `given` of its own are `got` of those.
create or replace macro rescaled(quantity_e9, given, got) as
case
    when given = got then quantity_e9
    else try(quantity_e9 * (got // gcd(given, got)) // (given // gcd(given, got)))
end;

-- The price at which a lot is worth the nearest whole amount. A cheap lot would change too much.
create or replace macro whole_lot_price(price_e9, lot_e9, e18_per_minor) as
case
    when lot_e9 * price_e9 >= 50 * e18_per_minor
        then divided_up(
            (lot_e9 * price_e9 + e18_per_minor // 2) // e18_per_minor * e18_per_minor, lot_e9
        )
    else price_e9
end;

-- A lot of 24 at 20.00 is worth that, although its price of 9 decimals is rounded up.
create or replace macro lot_worth_e18(price_e9, lot_e9, e18_per_minor) as
lot_e9 * price_e9 - case
    when lot_e9 * price_e9 % e18_per_minor < lot_e9 and lot_e9 * price_e9 > e18_per_minor
        then lot_e9 * price_e9 % e18_per_minor
    else 0
end;

create or replace macro with_tax(price_e9, tax_rate_e6, lot_e9, e18_per_minor) as
case
    when tax_rate_e6 > 0
        then whole_lot_price(
            divided_up(price_e9 * (1000000 + tax_rate_e6), 1000000), lot_e9, e18_per_minor
        )
    else price_e9
end;
