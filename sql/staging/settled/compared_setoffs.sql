-- One row per source's report of an invoice and binding plan that set it off. Where that source is
-- recorded to have booked the plan, the verdict says what its figure looks like:
-- gone: it no longer lists it. alike: it is another invoice with that identity.
-- old: it has not fallen enough. exact: it has fallen by just the set-off.
-- lower: it has fallen further. booked: its pair shows it, or that was seen before.
-- Key: debt_no, plan_no, reporter

-- A plan's invoices have fallen by just its set-offs, in any order, and no credit has been matched.
with booked_pairs as (
    select plan_no, debtor_no, creditor_no, true as is_pair_booked
    from found_setoffs
    where has_old_credits and is_booked_by_debtor and is_booked_by_creditor and not is_seen
    group by plan_no, debtor_no, creditor_no
    having
        sum(old_open_minor - greatest(by_debtor_minor, by_creditor_minor, by_other_minor))
        = sum(amount_minor)
),

-- Several set-offs of one plan may fall on one row: its identical twins, or its whole pair.
by_plan as (
    select
        debt_no,
        plan_no,
        sum(amount_minor)::bigint as amount_minor,
        bool_and(columns('is_booked_by|is_seen')),
        max(columns('^(?:by|has|old|seen)_|tor_no|face|^open|days|kind|unchanged'))
    from found_setoffs
    group by debt_no, plan_no
),

identified as (
    select
        *,
        face_minor = old_face_minor or list_has_any(
            [by_debtor_minor, by_creditor_minor, by_other_minor], old_minor
        ) as has_old_amount,
        case
            when is_other_kind and not has_old_amount then false
            when days_later = 0 or is_unchanged then true
            when has_generated_id then false
            when is_seen then days_later is null and has_old_amount
            -- Terms are extended by weeks, and numbers start again after a year.
            when days_later is not null then abs(days_later) <= 90 and has_old_amount
            else has_old_amount or greatest(amount_minor, open_minor) < old_open_minor
        end is true as is_alike
    from by_plan
    left join booked_pairs using (plan_no, debtor_no, creditor_no)
),

reports as materialized (
    select
        * exclude (open_minor, seen_minor),
        unnest(['debtor', 'creditor', 'other']) as reporter,
        unnest([
            is_booked_by_debtor,
            is_booked_by_creditor,
            is_booked_by_debtor and is_booked_by_creditor
        ]) as is_booked,
        unnest([by_debtor_minor, by_creditor_minor, by_other_minor]) as open_minor,
        unnest(old_minor) as was_minor,
        unnest(seen_minor) as seen_minor
    from identified
),

booked as (
    select
        *,
        -- What was set off later was set off on the rest of that same invoice.
        bool_or(is_alike) over oldest_first as is_same_invoice,
        greatest(least_face_minor - max(old_face_minor) over one_report, 0) as corrected_minor,
        sum(amount_minor) over oldest_first as running_minor,
        was_minor + running_minor - amount_minor as start_minor
    from reports
    where is_booked and open_minor is not null
    window
        one_report as (partition by debt_no, reporter),
        oldest_first as (one_report order by plan_no)
),

bounded as (
    select
        *,
        -- The most that the report can say once it shows this plan and those before it.
        min(start_minor) over oldest_first - running_minor + corrected_minor as most_minor,
        open_minor - min(start_minor) over one_report + max(running_minor) over one_report
            as lag_minor,
        min(start_minor) over oldest_first > min(start_minor) over one_report as is_paid_since,
        -- It has fallen by exactly a run of set-offs with this one, or to what a plan since left.
        list_has_any(
            list(start_minor - open_minor) over oldest_first
            || list(start_minor + corrected_minor - open_minor) over oldest_first,
            list(running_minor) over newest_first
        ) and open_minor <= most_minor
        or bool_or(open_minor = old_remainder_minor) over newest_first as is_in_a_run,
        open_minor in (amount_minor, sum(amount_minor) over newest_first) as is_only_setoff_left
    from booked
    window
        one_report as (partition by debt_no, reporter, is_same_invoice),
        oldest_first as (one_report order by plan_no),
        newest_first as (one_report order by plan_no desc)
),

-- Or it lacks just one plan, since bookkeepers take them in any order.
explained as (
    select
        *,
        arg_max(plan_no, (not is_seen, plan_no)) filter (where amount_minor = lag_minor)
            over (partition by debt_no, reporter, is_same_invoice) as lacking_no,
        -- The report shows just this plan's booking. One that equals what was open before the plan
        -- does not, since it may show only the booking of earlier plans.
        is_same_invoice and (is_seen or open_minor <> old_remainder_minor + amount_minor)
        and if(lacking_no is null, is_in_a_run, plan_no <> lacking_no and not is_paid_since) is true
            as is_exact
    from bounded
),

judged as (
    select
        * replace (was_minor + if(is_seen, corrected_minor, 0) as was_minor),
        case
            when is_pair_booked then 'booked'
            when debt_no < 0 and (has_old_balance or is_unchanged) then 'old'
            when has_old_balance and open_minor > 0 then 'old'
            when is_seen and open_minor - corrected_minor <= seen_minor then 'booked'
            -- An earlier payment has bounced.
            when is_seen and open_minor = old_face_minor - running_minor and open_minor > was_minor
                then 'booked'
            when is_seen and days_later is not null and not is_same_invoice then 'booked'
            when open_minor = 0 then 'gone'
            when not is_same_invoice then 'alike'
            -- A party that has corrected its figure to the other's is judged as the other is.
            when bool_or(is_exact) over same_figure then 'exact'
            when
                is_seen and open_minor - corrected_minor < seen_minor + amount_minor
                and least_face_minor <> old_face_minor then 'alike'
            when is_seen or plan_no = lacking_no or open_minor > max(most_minor) over same_figure
                then 'old'
            else 'lower'
        end as verdict
    from explained
    window same_figure as (partition by debt_no, plan_no, open_minor)
),

together as (
    select * from judged
    union all by name
    select *, true as is_same_invoice from reports
    where not is_booked and open_minor is not null
)

select
    debt_no, plan_no, debtor_no, creditor_no, reporter, verdict,
    open_minor, amount_minor, was_minor, old_open_minor, days_later,
    has_generated_id, has_credit_notes, is_seen, is_same_invoice, is_exact, is_only_setoff_left,
    has_credit_notes or has_generated_id or (has_old_balance and debt_no < 0)
        as outlasts_its_invoice
from together
