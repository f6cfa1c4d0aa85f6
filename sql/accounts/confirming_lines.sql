-- One row per line of a statement that showed one of the wanted entries or batches.
select bank_lines.*
from bank_lines
semi join ids on bank_lines.confirms = ids.wanted
