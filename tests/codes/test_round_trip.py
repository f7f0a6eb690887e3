"""Any matrix, in any layout and with any harmless decoration, reads back the same or is refused with a cause."""

import numpy as np
import pytest

from hwemu import InputError
from hwemu.codes import load_code
from tests.codes.samples import dense
from tests.codes.writers import decorations, random_files

SEEDS = [*range(8), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(8, 200))]


def read_back(folder, written, data, options):
    path = folder / f"code{written.suffix}"
    path.write_bytes(data if isinstance(data, bytes) else data.encode())
    return dense(load_code(path, **options))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_file_reads_back_the_same_or_is_refused(tmp_path, seed):
    rng = np.random.default_rng(seed)
    outcomes = []
    for name, written in random_files(seed).items():
        known = list(decorations(written).values())
        chosen = rng.permutation(len(known))[:2]
        for data in [written.data, *(known[i](written.data, rng) for i in chosen)]:
            try:
                assert np.array_equal(read_back(tmp_path, written, data, written.needs), written.h), (name, data)
                outcomes.append("read")
            except InputError as error:
                assert "--" in str(error), (name, data)
                outcomes.append("refused")
    assert outcomes.count("read") > 0.75 * len(outcomes)


@pytest.mark.parametrize("seed", SEEDS)
def test_options_settle_every_doubt(tmp_path, seed):
    for name, written in random_files(seed).items():
        options = written.needs | written.settles
        assert np.array_equal(read_back(tmp_path, written, written.data, options), written.h), name
