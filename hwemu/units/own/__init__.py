"""A user's own arithmetic in a node's place: a Python function, or a module of RTL."""
