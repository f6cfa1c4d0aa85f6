-- One row per delivery of the open plan.
select seller, buyer, good, currency, value from deliveries
order by seller, buyer, good, currency
