"""Proofs that a module equals a unit, and their counterexamples."""
