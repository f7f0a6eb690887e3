import csv
import itertools
import json
import shlex
import shutil

import numpy as np
import pytest

from hwemu import Adder, CheckNode, Design, InputError, VariableNode, VectorSet, make_unit, write_vectors
from hwemu.vectors import stimulus


def table(folder):
    with (folder / "vectors.csv").open() as file:
        return list(csv.DictReader(file))


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def bits_of(text, port):
    """A decimal cell as bits, by the definition of each format."""
    size = abs(int(text))
    width = port["width"]
    minus = text.startswith("-")
    if not minus:
        return f"{size:0{width}b}"
    plain = {"twos": 2**width - size, "ones": 2**width - 1 - size, "sign-magnitude": 2 ** (width - 1) + size}
    return f"{plain[port['format']]:b}"


@pytest.mark.parametrize(
    "unit",
    [
        Adder(Design(format="ones", zeta="keep", pa=0.3, injection="full-depth"), width=32),
        Adder(Design(zeta="keep"), width=13),
        CheckNode(Design.preset("p1", format="sign-magnitude", zeta="keep", bits=3), degree=18),
        VariableNode(Design.preset("p2", self_correct=True, bits=21), degree=4),
    ],
    ids=str,
)
def test_hex_lines_are_the_csv_s_ports_packed_first_to_last(tmp_path, unit):
    stored = write_vectors(unit, tmp_path, count=400)
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    rows = table(tmp_path)
    assert len(rows) == manifest["count"] == 400
    for name, ports in (("stimulus.hex", manifest["inputs"]), ("expected.hex", manifest["outputs"])):
        words = ["".join(bits_of(row[port["name"]], port) for port in ports) for row in rows]
        assert (tmp_path / name).read_text() == "".join(f"{int(w, 2):0{-(-len(w) // 4)}x}\n" for w in words)
        assert [port["lsb"] for port in ports] == [sum(p["width"] for p in ports[i + 1 :]) for i in range(len(ports))]
    ((inputs, outputs),) = VectorSet.open(stored.folder)
    for values in (inputs, outputs):
        for name in (name for name in values if not name.startswith("order")):
            assert values[name].tolist() == [int(row[name]) for row in rows]


def test_a_check_node_s_vectors_are_min_sum(tmp_path):
    write_vectors(CheckNode(degree=4), tmp_path, count=2000)
    for row in table(tmp_path):
        alphas = [int(row[f"alpha{j}"]) for j in range(4)]
        for j in range(4):
            others = alphas[:j] + alphas[j + 1 :]
            assert int(row[f"beta{j}"]) == np.prod(np.sign(others)) * min(map(abs, others))


def test_exhaustive_is_every_combination_once_noise_included(tmp_path):
    write_vectors(Adder(Design(format="ones", zeta="keep", pa=0.1), width=3), tmp_path, exhaustive=True)
    words = [*map(str, range(-3, 4)), "-0"]
    seen = [(row["x"], row["y"], row["error"], row["coin"]) for row in table(tmp_path)]
    assert sorted(seen) == sorted(itertools.product(words, words, "0123", "01"))


def test_exhaustive_has_every_order(tmp_path):
    write_vectors(VariableNode(Design(bits=2, posterior_bits=2, nesting="random"), degree=2), tmp_path, exhaustive=True)
    orders = {a | b << 2 | c << 4 for a, b, c in itertools.permutations(range(3))}
    assert {int(row["order_p"]) for row in table(tmp_path)} == orders


@pytest.mark.parametrize("name", ["adder", "comparator", "xor", "scu", "cn", "vn"])
def test_every_fault_port_fires_among_the_corners_however_rare_faults_are(tmp_path, name):
    design = Design(pa=1e-15, pc=1e-15, px=1e-15, pscu=1e-15, self_correct=True, nesting="random")
    write_vectors(make_unit(name, design), tmp_path, count=600)
    rows = table(tmp_path)
    faults = [port for port in rows[0] if "error" in port or "flip" in port]
    assert faults
    assert all(any(row[port] != "0" for row in rows) for port in faults)


def test_random_vectors_have_faults_at_the_design_s_rate(tmp_path):
    write_vectors(Adder(Design(pa=0.1)), tmp_path, count=21000)
    struck = sum(row["error"] != "0" for row in table(tmp_path)[1000:])
    assert abs(struck - 2000) < 5 * (20000 * 0.1 * 0.9) ** 0.5


def test_vectors_depend_on_the_seed_and_not_on_the_batches_or_the_count(tmp_path, monkeypatch):
    unit = VariableNode(Design.preset("p1"))
    write_vectors(unit, tmp_path / "a", count=1500, seed=1)
    write_vectors(unit, tmp_path / "other", count=1500, seed=2)
    monkeypatch.setattr(stimulus, "batch_rows", lambda unit: 64)
    write_vectors(unit, tmp_path / "b", count=1000, seed=1)
    assert table(tmp_path / "a")[:1000] == table(tmp_path / "b") != table(tmp_path / "other")[:1000]


@pytest.mark.parametrize(
    "arguments",
    [
        "adder --width 3 --pa 0.1 --depth 1 --exhaustive",
        "quantizer --scale 2.25 --fraction-bits 3 --rounding down --count 9",
        "vn --preset p2 --degree 4 --self-correct --nesting tree --bits 5 --seed 7 --count 50 --top mine",
    ],
)
def test_the_manifest_s_command_remakes_the_set(cli, tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    assert cli("vectors", *arguments.split(), "-o", "first").status == 0
    command = json.loads((tmp_path / "first" / "manifest.json").read_text())["command"]
    assert cli(*shlex.split(command)[1:]).status == 0
    assert files(tmp_path / "out") == files(tmp_path / "first")


def test_a_short_set_says_which_corners_it_lacks(cli, tmp_path):
    corners = cli("vectors", "cn", "--count", 10, "-o", tmp_path, "--json").json["corners"]
    assert sum(kind["covered"] for kind in corners.values()) == 10
    assert corners["ties"] == {"covered": 2, "total": 15}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("vn --bits 6 --posterior-bits 5", "error: posterior_bits must be at least bits (6), not 5\n"),
        ("cn --degree 7 --exhaustive", f"has {15**7} vectors"),
        ("cn --degree 129", "degree must be from 1 to 128"),
        ("vn --degree 33 --nesting random", "stop at degree 32"),
        ("adder --width 33", "width must be from 2 to 32"),
        ("adder --pa 1.5", "pa must be a probability"),
        ("adder --pa nan", "pa must be a finite number"),
        ("adder --count 0", "count must be from 1"),
        ("adder --count 5 --exhaustive", "not both"),
        ("adder --seed -1", "seed must be"),
        ("adder --degree 3", "degree does not apply"),
        ("addr", "the unit must be adder"),
    ],
)
def test_bad_input_is_one_line_and_writes_nothing(cli, tmp_path, arguments, words):
    outcome = cli("vectors", *arguments.split(), "-o", tmp_path / "a" / "b")
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert words in outcome.err
    assert not list(tmp_path.iterdir())


def test_a_set_replaces_an_earlier_set(tmp_path):
    write_vectors(Adder(), tmp_path / "set", count=5)
    write_vectors(CheckNode(), tmp_path / "set", count=6)
    assert VectorSet.open(tmp_path / "set").count == 6
    assert [path.name for path in tmp_path.iterdir()] == ["set"]


@pytest.mark.parametrize(
    ("earlier_set", "name"),
    [(False, "notes.txt"), (False, "manifest.json"), (False, "tb.sv"), (True, "notes.txt"), (True, "tb.sv")],
)
def test_other_people_s_files_are_never_overwritten(tmp_path, earlier_set, name):
    if earlier_set:
        write_vectors(Adder(), tmp_path, count=5)
    (tmp_path / name).write_text("{}")
    before = files(tmp_path)
    with pytest.raises(InputError, match=name):
        write_vectors(Adder(), tmp_path, count=6)
    assert files(tmp_path) == before


def test_an_interrupted_write_leaves_the_earlier_set(tmp_path):
    def interrupt(done, total):
        raise KeyboardInterrupt

    write_vectors(Adder(), tmp_path, count=5)
    before = files(tmp_path)
    with pytest.raises(KeyboardInterrupt):
        write_vectors(Adder(), tmp_path, count=6, progress=interrupt)
    assert files(tmp_path) == before


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("expected.hex", b"0", b"1", "expected.hex does not match its checksum"),
        ("stimulus.hex", None, None, "stimulus.hex is missing"),
        ("manifest.json", None, None, "has no manifest.json"),
        ("manifest.json", b"{", b"", "is not JSON"),
        ("manifest.json", b'"count": 20', b'"count": 19', "does not have the 19 lines"),
        ("manifest.json", b'"count": 20', b'"count": 21', "does not have the 21 lines"),
        ("manifest.json", b'"count": 20', b'"count": 0', "count must be"),
        ("manifest.json", b'"pa": 0.0', b'"pa": 0.5', "not those of its design"),
        ("manifest.json", b'"design"', b'"plan"', "lacks 'design'"),
        ("manifest.json", b'"tb.sv"', b'"../tb.sv"', "list of files"),
        ("manifest.json", b'"format_version": 1', b'"format_version": 2', "needs a newer hwemu"),
    ],
)
def test_a_damaged_set_says_so(tmp_path, name, old, new, words):
    write_vectors(Adder(), tmp_path, count=20)
    data = (tmp_path / name).read_bytes()
    (tmp_path / name).unlink()
    if old:
        (tmp_path / name).write_bytes(data.replace(old, new, 1))
    with pytest.raises(InputError, match=words):
        list(VectorSet.open(tmp_path))


def test_a_set_checked_out_with_windows_line_ends_opens(tmp_path):
    write_vectors(Adder(), tmp_path / "unix", count=20)
    for path in shutil.copytree(tmp_path / "unix", tmp_path / "windows").iterdir():
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    ((_, unix),) = VectorSet.open(tmp_path / "unix")
    ((_, windows),) = VectorSet.open(tmp_path / "windows")
    assert unix.sum.tolist() == windows.sum.tolist()
