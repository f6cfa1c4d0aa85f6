-- One row per enterprise, good and listed unit: `given` of that unit are `got` of the good's.
-- They are null if nothing says so. The most exact row of the units feed comes before the words.
-- Key: enterprise_no, good_no, unit
with used as (
    select distinct enterprise_no, good_no, unit from numbered_rows
    where unit is not null
),

compared as (
    select
        used.*,
        own.kind,
        own.size_e9,
        case
            when own.kind = theirs.kind and not known_goods.has_unclear_unit then theirs.size_e9
        end as good_size_e9
    from used
    inner join measures as own on used.unit = own.unit
    inner join known_goods on used.good_no = known_goods.good_no
    left join measures as theirs on known_goods.unit = theirs.unit
)

select
    compared.enterprise_no,
    compared.good_no,
    compared.unit,
    compared.kind <> 'piece' and stated.line is null as is_measured,
    case
        when stated.line is null then compared.good_size_e9
        when stated.problem is null then 1000000000
    end as given,
    if(stated.line is null, compared.size_e9, billionths(stated.factor)) as got
from compared
left join staged_units as stated
    on
        compared.kind = stated.kind
        and compared.size_e9 = stated.size_e9
        and (stated.used_by is null or compared.enterprise_no = stated.user_no)
        and if(
            stated.good is null,
            compared.size_e9 is distinct from compared.good_size_e9,
            compared.good_no = stated.good_no
        )
qualify row_number() over (
    partition by compared.enterprise_no, compared.good_no, compared.unit
    order by stated.good is null, stated.used_by is null, stated.problem is null
) = 1
