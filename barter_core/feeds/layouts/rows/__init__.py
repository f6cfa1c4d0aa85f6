"""Which rows are items, and which are headings, totals or other levels."""
