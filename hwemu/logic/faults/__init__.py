"""Faults on the nets of a netlist: simulating them, and searching for an input that exposes one."""
