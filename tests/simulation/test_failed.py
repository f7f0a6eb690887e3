import dataclasses

import numpy as np
import pytest

from hwemu import Design, InputError
from hwemu.codes import load_code
from hwemu.decoders import Noise
from hwemu.simulation import FailedFrames
from tests.simulation.sweeps import CODE, run


@pytest.fixture(scope="module")
def rates():
    design = Design.preset("p2", self_correct=True)
    code = load_code(CODE, puncture=[3], shorten=[5])
    return run(design, code, bsc=[0.0, 0.02], frames=1500, frame_errors=0, codewords="random", early_stop=False)


@pytest.fixture(scope="module")
def saved(rates, tmp_path_factory):
    path = tmp_path_factory.mktemp("failed") / "frames"
    FailedFrames.of(rates.points, 7).save(path)
    return path


def wrong_bits(frames):
    return np.delete(frames.replay().bits != frames.codewords, frames.code.shortened, axis=1).sum(axis=1)


def test_saved_frames_fail_again_by_the_same_bits_and_only_with_their_noise(rates, saved):
    frames = FailedFrames.load(saved)
    assert (frames.code, frames.design) == (rates.points[0].experiment.code, rates.design)
    assert frames.channel_values.tolist() == [0.0] * 4 + [0.02] * 3
    assert frames.bit_errors.all() and np.array_equal(wrong_bits(frames), frames.bit_errors)
    assert not wrong_bits(dataclasses.replace(frames, noise=Noise()))[:4].any()


def test_all_the_failed_frames_together_hold_all_the_errors():
    (point,) = run(bsc=0.02, frames=4000).points
    frames = FailedFrames.of([point], 256)
    assert len({block for block, _ in point.tally.failed}) > 1
    assert (len(frames), wrong_bits(frames).sum()) == (point.frame_errors, point.bit_errors)


def test_numpy_opens_the_file(saved):
    with np.load(saved) as arrays:
        assert arrays["gamma"].shape == arrays["codewords"].shape == (7, 96)


def test_a_damaged_or_foreign_file_is_refused(saved, tmp_path):
    data = saved.read_bytes()
    with np.load(saved) as arrays:
        np.savez(tmp_path / "short.npz", **dict(arrays) | {"gamma": arrays["gamma"][:, 1:]})
    np.savez(tmp_path / "other.npz", x=[1])
    (tmp_path / "cut.npz").write_bytes(data[: len(data) // 2])
    (tmp_path / "changed.npz").write_bytes(data[:100] + bytes(20) + data[120:])
    for path in [*tmp_path.iterdir(), tmp_path / "absent"]:
        with pytest.raises(InputError, match="damaged"):
            FailedFrames.load(path)


def test_a_frame_that_arrives_as_another_codeword_fails_in_no_iterations(tmp_path):
    design = Design(stop="before", pa=0.01)
    points = run(design, load_code([[1, 1, 0], [0, 1, 1]]), bsc=0.5, frames=200).points
    FailedFrames.of(points, 64).save(tmp_path / "failed.npz")
    frames = FailedFrames.load(tmp_path / "failed.npz")
    assert np.array_equal(wrong_bits(frames), frames.bit_errors)
    assert np.array_equal(frames.replay().iterations == 0, (frames.gamma < 0).all(axis=1))
    assert (frames.gamma < 0).all(axis=1).any()
