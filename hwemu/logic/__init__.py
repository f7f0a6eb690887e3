"""Bits, buses and the back ends that evaluate them. Nothing here knows of LDPC."""
