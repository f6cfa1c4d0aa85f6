-- One row per enterprise and currency: its potential.
select currency, enterprise, potential::hugeint as potential
from potentials
where node = 'enterprise'
