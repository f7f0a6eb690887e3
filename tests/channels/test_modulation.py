import itertools

import numpy as np
import pytest
from scipy.special import logsumexp

from hwemu.channels import Modulation


def point(bits):
    """TS 38.211, sections 5.1.3 to 5.1.6, without the factor that makes the energy 1."""
    s = [1 - 2 * bit for bit in bits]
    if len(s) == 2:
        return s[0] + 1j * s[1]
    if len(s) == 4:
        return s[0] * (2 - s[2]) + 1j * s[1] * (2 - s[3])
    if len(s) == 6:
        return s[0] * (4 - s[2] * (2 - s[4])) + 1j * s[1] * (4 - s[3] * (2 - s[5]))
    return s[0] * (8 - s[2] * (4 - s[4] * (2 - s[6]))) + 1j * s[1] * (8 - s[3] * (4 - s[5] * (2 - s[7])))


@pytest.mark.parametrize(("name", "energy"), [("QPSK", 2), ("16-QAM", 10), ("qam64", 42), ("256qam", 170)])
@pytest.mark.parametrize(("demapper", "combine"), [("exact", logsumexp), ("max-log", np.max)])
@pytest.mark.parametrize("variance", [1e-6, 0.7, 50])
def test_llrs_are_those_of_the_whole_constellation(name, energy, demapper, combine, variance):
    modulation = Modulation(name, demapper)
    labels = np.array(list(itertools.product((0, 1), repeat=modulation.symbol_bits)))
    received = np.random.default_rng(0).uniform(-17, 17, (50, 2))
    distances = np.abs(received @ [[1], [1j]] - [point(bits) for bits in labels]) ** 2
    soft, hard = modulation.demap(received, variance)
    assert 2 * modulation.energy == energy
    for bit in range(modulation.symbol_bits):
        zero, one = (combine(-distances[:, labels[:, bit] == value] / (2 * variance), axis=1) for value in (0, 1))
        rank, dimension = divmod(bit, 2)
        assert 2 * soft[rank, :, dimension] / variance == pytest.approx(zero - one)
        assert np.array_equal(hard[rank, :, dimension], labels[distances.argmin(axis=1), bit])
