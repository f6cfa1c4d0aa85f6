-- Whether the rows of one alias disagree. A rejected row might have.
create or replace macro is_contested(id, factor, problem) as
count(distinct row(match_key(id), coalesce(factor, 1))) > 1 or count(problem) > 0;

-- Whether a debt needs this party's word. `is_file` is null if the party keeps no list for that
-- side. Its rows in a shared file may only add to a third source, and then are no whole list.
create or replace macro must_list(party, is_two_sided, is_file, by_other_minor) as
case
    when getvariable('confirmed_by') in (party, 'both') then true
    when getvariable('confirmed_by') in ('debtor', 'creditor') then false
    else coalesce(is_two_sided, is_file or (is_file is not null and by_other_minor is null), false)
end;

-- Of rows in any order. MD5, unlike DuckDB's own hash, is the same in every release.
create or replace macro fingerprint(cells) as
left(md5(sum(md5_number_lower(array_to_string(cells, chr(31))))::varchar), 16);

-- Plans of format 1 have no fingerprints, so for a month the old amount stands in for one.
create or replace macro looks_unchanged(is_unchanged, has_old_amount, plan_date) as
coalesce(is_unchanged, has_old_amount and plan_date >= getvariable('night') - 31);

create or replace macro place(file, line) as
format('{}, line {}: ', file, line);
