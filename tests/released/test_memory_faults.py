"""A decoder's set and failed frames with memory faults, as they were first stored. These files are never remade."""

from pathlib import Path

import numpy as np
import pytest

from hwemu import cosim
from hwemu.simulation import FailedFrames
from hwemu.vectors.decoder.vector_set import DecoderSet

STORED = Path(__file__).with_name("memory_faults")


def test_a_set_replays_to_its_stored_posteriors():
    stored = [int(word, 16) for word in (STORED / "decoder" / "posterior.hex").read_text().split()]
    assert DecoderSet.open(STORED / "decoder").run().decode().posterior_patterns.ravel().tolist() == stored


@pytest.mark.needs("iverilog")
def test_a_set_replays_in_rtl():
    result = cosim(STORED / "decoder")
    assert (result.vectors, result.mismatches) == (3, 0)


def test_failed_frames_replay_to_their_stored_errors():
    failed = FailedFrames.load(STORED / "failed.npz")
    assert len(failed) == 2
    assert np.count_nonzero(failed.replay().bits != failed.codewords, axis=1).tolist() == list(failed.bit_errors)
