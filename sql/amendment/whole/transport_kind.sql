-- One row: how the old plan's cost of transport was set.
select getvariable('transport') as kind
