"""Results of density evolution as text, data and plots."""
