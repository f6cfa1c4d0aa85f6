-- The rate of the fees is at most 5%.
select
    format(
        'the rate under [fees] charges members {}% of what they get; for half a percent, write '
        || '"0.005"',
        rtrim(rtrim(from_billionths(getvariable('fee_rate_e9')::hugeint * 100)::varchar, '0'), '.')
    ) as cause
where getvariable('fee_rate_e9') > 50000000
