-- No feed has more rejected rows than max_rejected_share allows. A member's own rows do not count
-- where its whole file could not stop the night either. A total that is rejected stops its list.
with forgiven as (
    select own_files.file_no
    from own_files
    inner join known_enterprises using (enterprise_no)
    where
        getvariable('on_bad_file') = 'sit_out'
        or known_enterprises.is_excluded
        or own_files.is_forgiven
),

counts (feed, row_count, rejected_count) as (
    select feed, row_count, if(outcome = 'rejected', row_count, 0) from row_outcomes
    union all
    select feed, 0, -1 from rejected_rows
    semi join forgiven using (file_no)
),

shares as (
    select feed, sum(row_count) as row_count, sum(rejected_count) as rejected_count
    from counts
    where feed <> 'totals'
    group by feed
)

select
    format(
        '{} of the {} rows of the {} feed are rejected, more than max_rejected_share = {} allows',
        rejected_count::bigint,
        row_count::bigint,
        feed,
        getvariable('max_rejected_share')
    ) as cause
from shares
where
    rejected_count > row_count::decimal(24, 0) * getvariable('max_rejected_share')::decimal(18, 12)
order by feed
