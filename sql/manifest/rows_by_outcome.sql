-- One row per feed and outcome.
select feed, outcome, row_count from row_outcomes
order by feed, outcome
