import functools
import random

import pytest

from hwemu import InputError
from hwemu.decoders.frames import read_frames
from tests.decoders.frames.layouts import Writer
from tests.decoders.samples import code_of
from tests.saving import capped, damaged

SEEDS = [range(300), pytest.param(range(300, 10000), marks=pytest.mark.slow)]


@functools.cache
def code(length):
    return code_of([[0, 1], [1, 2]], length)


@pytest.mark.parametrize("seeds", SEEDS)
def test_frames_read_back_the_same_or_the_doubt_is_named(tmp_path, seeds):
    unaided = 0
    for seed in seeds:
        writer = Writer(seed)
        made = writer.save()
        path = tmp_path / made.name
        path.write_bytes(made.content)
        read = functools.partial(read_frames, path, code(writer.length), writer.design, **made.needed)
        assert read(**made.settling).gamma.tolist() == writer.frames, seed
        try:
            frames = read()
        except InputError as error:
            assert "--" in str(error) or "the code needs" in str(error), seed
            continue
        if frames.gamma.tolist() == writer.frames:
            unaided += 1
        else:
            flags = [f"--{name.replace('_', '-')}" for name in made.settling]
            assert any(flag in warning for flag in flags for warning in frames.warnings), seed
    assert unaided > 0.7 * len(seeds)


@pytest.mark.parametrize("seeds", SEEDS)
def test_a_damaged_file_gives_frames_or_a_short_error(tmp_path, seeds):
    for seed in seeds:
        writer = Writer(seed)
        made = writer.save()
        rng = random.Random(seed)
        path = tmp_path / made.name
        path.write_bytes(damaged(rng, made.content))
        options = made.needed | rng.choice([{}, made.settling])
        with capped(f"seed {seed}"):
            try:
                gamma = read_frames(path, code(writer.length), writer.design, **options).gamma
            except InputError as error:
                assert str(path) in str(error), seed
                assert len(str(error)) < 600, seed
            else:
                assert gamma.shape[1] == writer.length, seed
                assert abs(gamma).max() < 2 ** (writer.bits - 1), seed
