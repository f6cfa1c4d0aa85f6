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
