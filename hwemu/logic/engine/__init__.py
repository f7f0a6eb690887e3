"""The engines, which apply a circuit to many nodes, on 512 frames at once."""
