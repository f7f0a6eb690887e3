"""Golden vectors of a whole decoder: its frames, its noise, the files of a set, and its bench."""
