-- One row per currency: the step that every gain is a multiple of, and the pools' potentials.
select
    currency,
    min(gain_step)::hugeint as gain_step,
    max(gain_step)::hugeint as largest_gain_step,
    max(potential::hugeint) filter (where node = 'cash_in') as cash_in,
    max(potential::hugeint) filter (where node = 'cash_out') as cash_out,
    max(potential::hugeint) filter (where node = 'credit') as credit
from potentials
group by currency
