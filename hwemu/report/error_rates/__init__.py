"""Error rates as a table, as CSV and as a plot."""
