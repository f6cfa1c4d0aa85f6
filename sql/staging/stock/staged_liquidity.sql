-- One row per row of the liquidity feed. Repeated limits must agree; they do not add up.
-- Key: file_no, line
with numbered as (
    select raw_liquidity.* exclude (given), resolved_names.id_no as enterprise_no
    from raw_liquidity
    left join resolved_names
        on
            resolved_names.kind = 'enterprise'
            and resolved_names.is_shared
            and raw_liquidity.enterprise = resolved_names.spelling
)

select
    file_no,
    line,
    enterprise_no,
    currency,
    limit_minor,
    coalesce(
        problem,
        case
            when min(limit_minor) over repeats <> max(limit_minor) over repeats
                then
                    'enterprise '
                    || enterprise
                    || ' is listed more than once, with different limits'
        end
    ) as problem,
    row_number() over (repeats order by file_no, line) > 1 as is_copy
from numbered
window repeats as (partition by enterprise_no, currency, problem)
