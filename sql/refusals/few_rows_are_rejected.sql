-- No feed has more rejected rows than max_rejected_share allows.
with shares as (
    select
        feed,
        sum(row_count) as row_count,
        sum(row_count) filter (where outcome = 'rejected') as rejected_count
    from row_outcomes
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
