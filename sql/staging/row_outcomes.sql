-- One row per feed and outcome: how many input rows were used, merged, sat out or were rejected.
-- Each count comes from the table where those rows ended up, so a lost row shows as a gap.
-- Key: feed, outcome
with ledger_problems as (
    select open_minor from staged_ledger
    where problem is not null
    union all
    select open_minor from contradicted_rows
),

-- The debt for a failed delivery may be in no file.
unlisted as (
    select debtor_no, creditor_no, invoice_id from merged_invoices
    where report_count = 0
),

reference_rows as (
    select 'goods' as feed, problem, is_copy from staged_goods
    union all
    select 'units' as feed, problem, is_copy from staged_units
    union all
    select 'enterprises' as feed, problem, is_copy from staged_enterprises
    union all
    select 'transport' as feed, problem, is_copy from staged_transport
    union all
    select 'liquidity' as feed, problem, is_copy from staged_liquidity
    union all
    select 'aliases' as feed, problem, is_copy from staged_aliases
    union all
    select 'rates' as feed, problem, is_copy from staged_rates
    union all
    select 'totals' as feed, problem, false as is_copy from raw_totals
),

outcomes (feed, outcome, row_count, total_minor) as (
    select
        'ledger',
        if(sits_out is null, 'used', 'sitting out'),
        1,
        if(is_credit_note, -reported_minor, reported_minor - raised_minor)
    from staged_invoices
    anti join unlisted using (debtor_no, creditor_no, invoice_id)
    union all
    select 'ledger', 'merged', report_count - 1, given_minor - reported_minor from merged_invoices
    where report_count > 1 or (report_count = 1 and given_minor <> reported_minor)
    union all
    select 'ledger', 'merged', 1, open_minor from staged_ledger
    anti join tangled_pairs using (debtor_no, creditor_no)
    where problem is null and reporter = 'debtor'
    union all
    select 'ledger', 'rejected', 0, open_minor from ledger_problems
    union all
    select feed, if(sits_out is null, 'used', 'sitting out'), row_count, stated_minor
    from priced_listings
    union all
    select feed, 'rejected', 0, stated_minor from staged_inventory
    where problem is not null
    union all
    select feed, if(is_copy, 'merged', 'used'), 1, 0 from reference_rows
    where problem is null
    union all
    select feed, 'rejected', 1, 0 from rejected_rows
)

select
    feed,
    outcome,
    sum(row_count)::bigint as row_count,
    coalesce(sum(total_minor), 0) as total_minor
from outcomes
group by feed, outcome
