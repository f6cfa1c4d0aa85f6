-- The form in which identifiers are compared. Only text outside ASCII needs Python.
create or replace temporary macro match_key(id) as
case
    when strlen(id) <> length(id) then unicode_key(id)
    when getvariable('case_sensitive_ids') then id
    else lower(id)
end;

-- What reaches one row when an amount fills rows in order. The running total includes this row.
create or replace temporary macro portion(amount, running_total, size) as
greatest(0, least(size, amount - (running_total - size)))::bigint;

create or replace temporary macro power_of_ten(exponent) as
('1' || repeat('0', exponent))::hugeint;

-- A quantity or a price as an integer, because dividing a decimal yields a float.
create or replace temporary macro billionths(number) as
(number::decimal(38, 9) * 1000000000)::hugeint;

-- A credit note's excess is a debt the other way, where a real invoice may have the same id.
create or replace temporary macro credit_id(invoice_id) as
invoice_id || ' (credit)';

-- Identical invoices without ids differ only in the counter at the end of the generated one.
create or replace temporary macro twin_key(invoice_key, has_generated_id) as
if(has_generated_id, regexp_replace(invoice_key, '-\d+$', ''), invoice_key);

create or replace temporary macro place(file, line) as
format('{}, line {}: ', file, line);

-- What is left of an id when a spreadsheet or a new export drops its zeros and punctuation.
create or replace temporary macro loose_key(invoice_key) as
regexp_replace(regexp_replace(invoice_key, '(^|\D)0+', '\1', 'g'), '[^\pL\pN]', '', 'g');
