-- Whether the rows of one alias disagree. A rejected row might have.
create or replace macro is_contested(id, factor, problem) as
count(distinct row(match_key(id), coalesce(factor, 1))) > 1 or count(problem) > 0;

-- Whether a debt needs this party's word. `list` is the party's row of known_senders for that side.
-- Its rows in a shared file may only add to a third source, and then are no whole list.
create or replace macro must_list(party, is_two_sided, list, by_other_minor) as
case
    when getvariable('confirmed_by') in (party, 'both') then true
    when getvariable('confirmed_by') in ('debtor', 'creditor') then false
    when is_two_sided then true
    when list['state'] is null then false
    else list['is_file'] or list['state'] = 'missing' or by_other_minor is null
end;

create or replace macro source_bit(reporter) as
case reporter when 'debtor' then 1 when 'creditor' then 2 else 4 end;

-- The sum of these is the same for rows in any order. MD5, unlike DuckDB's own hash, is also the
-- same in every release.
create or replace macro row_digest(cells) as
md5_number_lower(array_to_string(cells, chr(31)));

create or replace macro stable_hash(id) as
(row_digest([id]) // 2)::bigint;

create or replace macro fingerprint(sum_of_digests) as
left(md5(sum_of_digests::varchar), 16);

-- Plans of format 1 know a list only by the SHA-256 of its file.
create or replace macro is_file_hash(fingerprint) as
length(fingerprint) = 64;

create or replace macro place(file, line) as
format('{}, line {}: ', file, line);

-- The text as one argument of a command that the operator may paste.
create or replace macro shell_word(word) as
if(regexp_full_match(word, '[\w./-]+'), word, '''' || replace(word, '''', '''\''''') || '''');

-- Whose books a report shows. A central ledger shows both parties'.
create or replace macro speaks_for(reporter, debtor_no, creditor_no) as
case reporter
    when 'debtor' then [debtor_no] when 'creditor' then [creditor_no] else [debtor_no, creditor_no]
end;

-- What a document adds to a party's own total. A credit note that it does not list may be matched.
create or replace macro own_figure(by_party_minor, is_lacking, document) as
case
    when document['by_other_minor'] is not null then document['reported_minor']
    when by_party_minor is not null then by_party_minor
    when is_lacking or document['reported_minor'] < 0 then 0
    else document['reported_minor']
end;

create or replace macro plain_number(number) as
rtrim(rtrim(number::varchar, '0'), '.');

-- With two decimals, or more where it has them.
create or replace macro plain_figure(amount) as
regexp_replace(amount::varchar, '(\.\d\d\d*?)0*$', '\1');

-- The same for two descriptions that differ only in case, punctuation or the order of their words.
create or replace macro description_key(description) as
array_to_string(
    list_sort(regexp_extract_all(strip_accents(lower(description)), '\pL+|\d+(?:[.,]\d+)?')), ' '
);

-- The feeds and lists in which a member has its side of a plan's line.
create or replace macro lists_of(kind) as
case kind
    when 'set_off' then ['ledger', 'payables']
    when 'supply' then ['inventory', 'offers']
    else ['inventory', 'wants']
end;
