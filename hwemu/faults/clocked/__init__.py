"""Faults in a module with a clock, which is simulated cycle by cycle on a short stream of vectors."""
