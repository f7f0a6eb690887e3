"""The models in examples/decoders, against what the real decoders gave and against their own Python on integers."""

import random
import zlib
from pathlib import Path

import numpy as np
import pytest

from hwemu.codes import load_code
from tests.examples.frames import noisy_frames
from tests.examples.plain import PlainDecoder, read

FOLDER = Path(__file__).parents[2] / "examples" / "decoders"
DESIGNS = sorted(path.relative_to(FOLDER).as_posix() for path in FOLDER.glob("*/*.toml"))
RECORDED = ["labrador", "srsran-project", "srsran4g-layered", "toolbox-aminstar-layered", "xdsopl-offset"]

# What the real decoders, at the versions in docs/public-decoders.md, gave for `noisy_frames` of these codes:
# the CRC-32 of all the posteriors, as little-endian 16-bit integers. Never take a new figure from hwemu.
CHECKSUMS = {
    "aff3ct-offset/design.toml": ("wimax:576,1/2", 0xE8918C92),
    "aff3ct-offset/scalar.toml": ("wimax:576,1/2", 0xDE370EEC),
    "galenmui-ar4ja/design.toml": ("ccsds:1024,1/2", 0xA5B8745E),
    "openairinterface/design.toml": ("nr:1,4", 0xFC972026),
    "srsran-project/design.toml": ("nr:2,8", 0x897F76E9),  # no recorded input is beyond its clamp
}


def frames_for(design, code):
    keys, _ = read(FOLDER / design)
    highest = 2 ** (keys["bits"] - 1) - 1
    lowest = -highest - 1 if keys.get("zeta") == "keep" else -highest
    return noisy_frames(code, lowest, highest)


@pytest.fixture
def decode(cli, tmp_path):
    """Runs `hwemu decode`, and gives the list of frames in its JSON."""

    def decoded(design, code, frames):
        np.save(tmp_path / "frames.npy", frames)
        outcome = cli("decode", code, tmp_path / "frames.npy", "--design", FOLDER / design, "--json")
        assert outcome.status == 0, outcome.err
        return outcome.json["frames"]

    return decoded


@pytest.fixture
def irregular(write):
    """An alist whose edges are in no order, with columns of degree 1 to 5; and its rows and columns."""
    shuffle = random.Random(3).shuffle
    shifts = [
        [0, 1, 2, 3, 4, -1, -1, 0],
        [1, 3, 0, -1, 2, -1, 3, -1],
        [2, 5, -1, 1, -1, 0, 5, 2],
        [4, -1, 6, -1, -1, -1, 0, 4],
        [6, 2, -1, -1, 5, -1, -1, -1],
    ]
    matrix = load_code(shifts, lift=7).matrix().toarray()
    rows = [np.flatnonzero(row).tolist() for row in matrix]
    columns = [np.flatnonzero(column).tolist() for column in matrix.T]
    for edges in rows + columns:
        shuffle(edges)
    degrees = [[len(edges) for edges in side] for side in (columns, rows)]
    lines = [[len(columns), len(rows)], [max(side) for side in degrees], *degrees]
    lines += [[index + 1 for index in edges] for edges in columns + rows]
    return write("code.alist", "".join(" ".join(map(str, line)) + "\n" for line in lines)), rows, columns


def test_every_example_is_held_to_a_real_decoder():
    assert sorted({*CHECKSUMS, *(f"{name}/design.toml" for name in RECORDED)}) == DESIGNS


@pytest.mark.parametrize("name", RECORDED)
def test_the_recorded_posteriors_match_and_one_changed_value_does_not(cli, shared, tmp_path, name):
    case = shared / "cases" / "decoders" / name
    if not case.is_dir():
        pytest.skip("the folder in HWEMU_TEST_DATA has no recorded frames")
    command = ["decode", case / "code.alist", case / "llr.csv", "--design", FOLDER / name / "design.toml", "--compare"]
    outcome = cli(*command, case / "expected.csv")
    assert outcome.status == 0, outcome.out + outcome.err

    changed = np.loadtxt(case / "expected.csv", delimiter=",", dtype=int)
    changed[-1, -1] += 1 if changed[-1, -1] < 0 else -1
    np.savetxt(tmp_path / "changed.csv", changed, fmt="%d", delimiter=",")
    assert cli(*command, tmp_path / "changed.csv").status == 1


@pytest.mark.parametrize("design", CHECKSUMS)
def test_the_posteriors_have_the_checksum_of_the_real_decoders(decode, design):
    code, checksum = CHECKSUMS[design]
    frames = decode(design, code, frames_for(design, load_code(code)))
    posteriors = np.array([frame["posteriors"] for frame in frames], dtype="<i2")
    assert zlib.crc32(posteriors.tobytes()) == checksum


@pytest.mark.parametrize("design", DESIGNS)
def test_the_gates_agree_with_the_same_functions_on_integers(decode, irregular, design):
    path, rows, columns = irregular
    keys, _ = read(FOLDER / design)
    if keys.get("edge_order") != "file":
        rows = [sorted(row) for row in rows]
        columns = [sorted(column) for column in columns]
    plain = PlainDecoder(FOLDER / design, rows, columns)
    frames = frames_for(design, load_code(path))
    got = [(frame["posteriors"], frame["iterations"]) for frame in decode(design, path, frames)]
    assert got == [plain.decode(frame.tolist()) for frame in frames]
