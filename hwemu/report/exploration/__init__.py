"""An exploration as a table, as CSV and as a plot of its Pareto front."""
