"""From lines of numbers to a matrix: one reader for each layout, and `judge`, which finds out which one applies."""
