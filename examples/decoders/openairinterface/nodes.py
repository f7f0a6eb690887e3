"""OpenAirInterface: the variable node. The check node is plain min-sum, which the design has already."""

from hwemu.fixed import clip


def saturate(value):
    """Limit to a signed byte."""
    return clip(value, -128, 127)


def variable(gamma, beta):
    """The sum saturates once, and each alpha is taken from what is left."""
    if len(beta) == 1:
        # A node of degree 1 is never updated. It goes on sending gamma, and its posterior stays 0.
        return [gamma], 0
    posterior = saturate(gamma + sum(beta))
    return [saturate(posterior - b) for b in beta], posterior
