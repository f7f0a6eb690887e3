"""The manual's diagrams. `python -m docs.tools.pictures` draws them into docs/images/."""

from docs.tools.pictures import adders, nodes, packages, timing

PICTURES = adders.PICTURES | nodes.PICTURES | timing.PICTURES | packages.PICTURES
