"""A fault study as text, tables, plots and an HTML page."""
