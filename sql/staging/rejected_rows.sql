-- One row per input row that was left out, with the reason and the row as given.
-- Key: file_no, line
with problems as (
    select file_no, line, problem from staged_ledger
    union all
    select file_no, line, problem from contradicted_rows
    union all
    select file_no, line, problem from staged_inventory
    union all
    select file_no, line, problem from staged_goods
    union all
    select file_no, line, problem from staged_units
    union all
    select file_no, line, problem from staged_enterprises
    union all
    select file_no, line, problem from staged_transport
    union all
    select file_no, line, problem from staged_liquidity
    union all
    select file_no, line, problem from staged_aliases
    union all
    select file_no, line, problem from raw_totals
),

originals as (
    select file_no, line, given from raw_ledger
    union all
    select file_no, line, given from raw_inventory
    union all
    select file_no, line, given from raw_offers
    union all
    select file_no, line, given from raw_wants
    union all
    select file_no, line, given from raw_units
    union all
    select file_no, line, given from raw_goods
    union all
    select file_no, line, given from raw_enterprises
    union all
    select file_no, line, given from raw_transport
    union all
    select file_no, line, given from raw_liquidity
    union all
    select file_no, line, given from raw_aliases
    union all
    select file_no, line, given from raw_totals
)

select
    raw_files.feed,
    raw_files.file,
    problems.file_no,
    problems.line,
    problems.problem as reason,
    originals.given
from problems
inner join originals using (file_no, line)
inner join raw_files using (file_no)
where problems.problem is not null
union all
-- One line of a rates file may hold many rates.
select raw_files.feed, raw_files.file, file_no, rates.line, rates.problem as reason, rates.given
from staged_rates as rates
inner join raw_files using (file_no)
where rates.problem is not null
