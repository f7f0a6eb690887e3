"""One reader for each kind of file that holds a parity-check matrix."""
