"""labrador-ldpc: the variable node. The check node is plain min-sum, which the design has already."""

from hwemu.fixed import clip, where


def saturate(value):
    """Limit to a signed byte."""
    return clip(value, -128, 127)


def variable(gamma, beta, last):
    """An alpha that changes its sign is erased, unless the last one was zero for any reason."""
    posterior = gamma
    for b in beta:
        posterior = saturate(posterior + b)
    alpha = []
    for b, old in zip(beta, last, strict=True):
        new = saturate(posterior - b)
        changed = (new < 0) ^ (old < 0)
        alpha.append(where(changed & (old != 0), 0, new))
    return alpha, posterior
