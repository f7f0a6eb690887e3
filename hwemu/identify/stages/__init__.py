"""Each unit as stages of the search, on arrays of floats so as to hold −0.

The stages say where a unit's operators stand, and decide an option only when a row comes to depend on it. What each
option does to a value they ask of the units' own gates, in `rules`.
"""
