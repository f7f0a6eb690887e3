"""Captures of a logic analyser, in which each column has its own radix."""

import numpy as np
import pytest

from hwemu import Design, InputError, Log, check_log
from hwemu.codes import load_code
from hwemu.decoders import read_frames

SPELLINGS = {
    "HEX": lambda value: f"{value % 64:02x}",
    "BINARY": lambda value: f"{value % 64:06b}",
    "OCTAL": lambda value: f"{value % 64:02o}",
    "UNSIGNED": lambda value: str(value % 64),
    "SIGNED": str,
}
DESIGN = Design(bits=6)


def capture(path, radixes, rows):
    lines = [
        ",".join(["Sample in Buffer,Sample in Window,TRIGGER", *radixes]),
        ",".join(["Radix - UNSIGNED,UNSIGNED,UNSIGNED", *radixes.values()]),
        *(",".join([f"{i},{i},{int(i == 0)}", *row]) for i, row in enumerate(rows)),
    ]
    path.write_text("\n".join(lines) + "\n")
    return path


@pytest.mark.parametrize("radix", SPELLINGS)
def test_frames_are_read_in_the_stated_radix(tmp_path, radix):
    """In hex no word has a letter, so only the line of radixes tells it from decimal."""
    values = [16, -31, 0, 1, 9, -16, 25, -7, 17, -15, 3, 24]
    path = capture(tmp_path / "ila.csv", {"u/llr[5:0]": radix}, [[SPELLINGS[radix](value)] for value in values])
    code = load_code(np.ones((1, 12), int))
    assert read_frames(path, code, DESIGN).gamma.tolist() == [values]


def test_each_column_of_a_log_has_its_own_radix(tmp_path):
    """A check node gives each edge the product of the other signs, times the least other magnitude."""
    names = [f"u/{bus}{edge}[5:0]" for bus in ("alpha", "beta") for edge in range(3)]
    radixes = dict(zip(names, [*SPELLINGS, "HEX"]))
    rows = [[16, -20, 25, -20, 16, -16], [-17, 18, -24, -18, 17, -17], [1, 2, 3, 2, 1, 16]]
    cells = [[SPELLINGS[radix](value) for radix, value in zip(radixes.values(), row)] for row in rows]
    path = capture(tmp_path / "ila.csv", radixes, cells)
    result = check_log(Log(path, "cn", radix="signed"), DESIGN).to_dict()
    assert (result["rows"], result["mismatches"], result["first_mismatches"][0]["index"]) == (3, 1, 5)


def test_a_radix_that_is_no_number_is_named(tmp_path):
    with pytest.raises(InputError, match="line 2: the radix 'ASCII'"):
        Log(capture(tmp_path / "ila.csv", {"alpha0": "ASCII"}, [["a"]]), "cn")


def test_a_probe_may_be_a_whole_bus(tmp_path):
    path = capture(tmp_path / "ila.csv", {"alpha[11:0]": "HEX", "beta[11:0]": "HEX"}, [["321", "112"]])
    result = check_log(Log(path, "cn"), Design()).to_dict()
    assert result["passed"] and any("a whole bus in hex" in note for note in result["notes"])
