"""The codes of the standards, by names such as `nr:1,384` and `wifi:648,1/2`."""

from hwemu.codes.standards.names import families, is_standard, standard_code
from hwemu.codes.standards.nr import base_graph

__all__ = ["base_graph", "families", "is_standard", "standard_code"]
