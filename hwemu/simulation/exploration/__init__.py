"""The cheapest design that meets a target: costs, searches along Eb/N0, and the Pareto front."""
