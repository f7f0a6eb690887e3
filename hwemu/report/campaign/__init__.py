"""Campaigns as text, CSV, a plot and a page."""
