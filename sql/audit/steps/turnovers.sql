-- One row per enterprise, currency and purpose: what it gives, less what it gets.
select enterprise, currency, purpose, sum(given) as given, sum(given - booked) as rounded_off
from sides
group by enterprise, currency, purpose
