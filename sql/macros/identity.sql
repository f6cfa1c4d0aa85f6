-- How enterprises, goods and invoices are told apart. Matching, holds, exclusions and approval all
-- use these.

-- The form in which identifiers are compared. Only text outside ASCII needs Python.
create or replace macro match_key(id) as
case
    when strlen(id) <> length(id) then unicode_key(id)
    when getvariable('case_sensitive_ids') then id
    else lower(id)
end;

-- A firm's name without its case, its punctuation and the spelling of its legal form.
create or replace macro name_key(name) as
if(regexp_full_match(name, '[A-Za-z0-9]*'), lower(name), firm_key(name));

-- Swiss and Norwegian numbers may end in the name of the tax.
create or replace macro tax_key(tax_id) as
regexp_replace(upper(tax_id), '[^\pL\pN]|(MWST|TVA|IVA|MVA)$', '', 'g');

create or replace macro without_country(tax_key) as
regexp_extract(tax_key, '^(?:CHE|[A-Z]{2})([A-Z]{0,2}\d[\dA-Z]{4,})$', 1);

-- Ids lose their punctuation and their zeros in either order: 2026-001 becomes 2026001, or 20261.
create or replace macro bare_key(id_key) as
regexp_replace(regexp_replace(lower(id_key), '[^\pL\pM\pN]', '', 'g'), '(^|\D)0+', '\1', 'g');

create or replace macro short_key(id_key) as
regexp_replace(regexp_replace(lower(id_key), '(^|\D)0+', '\1', 'g'), '[^\pL\pM\pN]', '', 'g');

-- What an enterprise or a good may still go by on another night.
create or replace macro loose_id(spelling) as
coalesce(nullif(bare_key(name_key(spelling)), ''), spelling);

-- Two documents of one pair are the same invoice if they share a key. The first digit ranks it.
create or replace macro number_keys(number_key) as [
    '1' || coalesce(nullif(bare_key(number_key), ''), number_key),
    '2' || coalesce(nullif(short_key(number_key), ''), number_key)
];

-- The last key counts only where `numbers_agree`.
create or replace macro identity_keys(number_key, currency, amount, due_date) as
list_append(number_keys(number_key), concat_ws(' ', '3', currency, amount, due_date));

create or replace macro is_by_number(identity_key) as
identity_key < '3';

-- INV/2026/0450 gives -2026-450-
create or replace macro digit_runs(number_key) as
regexp_replace('-' || number_key || '-', '\D+0*', '-', 'g');

create or replace macro letters(number_key) as
regexp_replace(lower(number_key), '\PL', '', 'g');

create or replace macro one_contains_other(one, other) as
contains(one, other) or contains(other, one);

create or replace macro digits(number_key) as
ltrim(regexp_replace(number_key, '\D', '', 'g'), '0');

-- 431 and Bill 431 may be INV-00431, but 432 is not. Fewer than three digits say little, so then
-- there must be a due date, and the letters must fit too. A note such as n/a is no number at all.
create or replace macro numbers_agree(one, other, due_date) as
case
    when one is null or other is null or bare_key(one) = bare_key(other) then true
    when digits(one) = '' or digits(other) = ''
        then due_date is not null and digits(one) <> digits(other)
    when digits(one) <> digits(other) and not one_contains_other(digit_runs(one), digit_runs(other))
        then false
    else
        least(length(digits(one)), length(digits(other))) >= 3
        or (due_date is not null and one_contains_other(letters(one), letters(other)))
end;

-- From one night to another, only a prefix comes or goes: Rent Dec 2026 is not Rent Nov 2026.
create or replace macro is_retyped(one, other, due_date) as
numbers_agree(one, other, due_date)
and (digits(one) = '' or digits(other) = '' or one_contains_other(letters(one), letters(other)))
is not false;

-- A credit note's excess is a debt the other way, where a real invoice may have the same id.
create or replace macro credit_id(invoice_id) as
invoice_id || ' (credit)';

create or replace macro without_credit(invoice_id) as
if(ends_with(invoice_id, credit_id('')), left(invoice_id, -length(credit_id(''))), invoice_id);

create or replace macro is_generated_id(invoice_key) as
regexp_matches(invoice_key, '^auto-[0-9a-f]{12}-\d+$');

-- Identical invoices without ids differ only in the counter at the end of the generated one.
create or replace macro twin_key(invoice_key, has_generated_id) as
if(has_generated_id, regexp_replace(invoice_key, '-\d+$', ''), invoice_key);

-- DEBTOR/CREDITOR/ID as its three parts.
create or replace macro invoice_path(given) as [
    regexp_extract(given, '^([^/]+)/[^/]+/.', 1),
    regexp_extract(given, '^[^/]+/([^/]+)/.', 1),
    regexp_extract(given, '^[^/]+/[^/]+/(.+)$', 1)
];

-- A generated id changes with its parties' ids, and this does not.
create or replace macro figures_key(currency, face_minor, due_date) as
concat_ws(' ', '4', currency, face_minor, due_date);

-- ISO 11649, in which 271500 stands for RF00.
create or replace macro creditor_reference(number) as
'RF' || lpad((98 - (number * 1000000 + 271500) % 97)::varchar, 2, '0')
|| lpad(number::varchar, 21, '0');

-- No other payment of any plan has it. The number is below ten million.
create or replace macro payment_reference(number) as
creditor_reference(
    ('0x' || right(getvariable('plan_id'), 12))::bigint::hugeint % 100000000000000 * 10000000
    + number
);
