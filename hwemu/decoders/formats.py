"""The formats in which a running decoder keeps its words.

A check node works on signs and magnitudes. Where no value can depend on a word's format, and nobody will see its bits,
the word stays in sign-magnitude, which saves the gates that convert it.
"""

from typing import Literal

from hwemu.design import Design

Keep = Literal["bits", "posteriors", "everything"]
"""What the caller will read: the decisions, the posteriors too, or every word."""


def inner_design(design: Design, keep: Keep, *, layered: bool) -> Design:
    """The design whose gates run."""
    if design.nodes and design.nodes.is_module():
        # RTL may send ζ whatever the design says, and the design's own nodes must then make something definite of it.
        return design.replace(zeta="normalize") if design.zeta == "reject" else design
    if keep == "everything" or not _alpha_is_a_plain_value(design):
        return design
    if layered and keep == "bits" and _totals_are_plain_values(design):
        formats = dict.fromkeys(("format", "alpha_format", "beta_format"), "sign-magnitude")
        return design.replace(**formats, channel_format=design.channel_format)
    return design.replace(alpha_format="sign-magnitude")


def _alpha_is_a_plain_value(design: Design) -> bool:
    saturates = design.zeta != "keep" and design.alpha_overflow == "saturate" and design.negative_zero == "clean"
    may_send_zeta = design.zeta != "reject" and design.is_own("load", "variable")
    return saturates and not may_send_zeta and not design.pm


def _totals_are_plain_values(design: Design) -> bool:
    """And every β too. A user's sums are traced in two's complement, so they would gain nothing."""
    saturates = design.sum_overflow == design.beta_overflow == "saturate"
    may_send_zeta = design.zeta != "reject" and design.is_own("check")
    has_own_sums = design.is_own("load", "layer", "decide", "satisfied")
    return saturates and not (may_send_zeta or has_own_sums or design.pa or design.pm_posterior)
