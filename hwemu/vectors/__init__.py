"""Golden vectors: their stimulus, the files of a set, and its test bench."""
