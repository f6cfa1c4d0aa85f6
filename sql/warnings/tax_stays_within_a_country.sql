-- No good with a tax_rate is offered in one country and wanted in another.
with countries as (
    select
        good_no,
        list(distinct upper(members.country)) filter (where positions.surplus_minor > 0) as sellers,
        list(distinct upper(members.country)) filter (where positions.surplus_minor < 0) as buyers
    from positions
    inner join known_enterprises as members using (enterprise_no)
    inner join known_goods using (good_no)
    where positions.sits_out is null and members.country is not null and known_goods.tax_rate_e6 > 0
    group by good_no
)

select
    format(
        '{} has one tax_rate, but may be delivered across a border, among {}; the tax on such a '
        || 'delivery may be another',
        known_goods.good,
        array_to_string(list_sort(list_distinct(countries.sellers || countries.buyers)), ', ')
    ) as cause
from countries
inner join known_goods using (good_no)
where
    len(countries.sellers) * len(countries.buyers) > 0
    and len(list_distinct(countries.sellers || countries.buyers)) > 1
order by cause
