"""Logs of a module's ports, and their check against the model."""
