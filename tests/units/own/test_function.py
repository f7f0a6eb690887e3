"""A user's function as a unit: its gates against the same file on plain integers, and what a mistake in it says."""

import json
import pickle
import runpy

import numpy as np
import pytest

from hwemu import CheckNode, Design, InputError, VariableNode, VectorSet, write_vectors
from hwemu.units import Layer
from hwemu.units.explain import explain
from hwemu.units.values import to_values
from hwemu.words import FORMATS
from tests.designs import dense_batch

IMPORTS = "from hwemu.fixed import *\n"
CHECK = """def check(alpha):
    beta = []
    for rest in others(alpha):
        least = minimum([abs(a) for a in rest])
        magnitude = where(least == 7, 7, clip(least - 1, 0, 7))
        beta.append(where(parity(rest), -magnitude, magnitude))
    return beta
"""
PAPER = """def check(alpha):
    sizes = [minimum([abs(a) for a in rest]) for rest in others(alpha)]
    return [where(parity(rest), -size, size) for size, rest in zip(sizes, others(alpha))]

def variable(gamma, beta):
    total = gamma
    for b in beta:
        total = add(total, b)
    return [clip(add(total, -b), -7, 7) for b in beta], total
"""


@pytest.fixture
def nodes(tmp_path):
    def write(text, name="nodes.py"):
        (tmp_path / name).write_text(IMPORTS + text)
        return tmp_path / name

    return write


def values(ports, batch, bus):
    return np.stack([to_values(port.encoding, batch[name]) for name, port in ports.items() if port.bus == bus], 1)


@pytest.mark.parametrize("zeta", ["reject", "normalize", "keep"])
@pytest.mark.parametrize("format", FORMATS)
def test_gates_equal_the_file_on_plain_integers(nodes, format, zeta):
    unit = CheckNode(Design(nodes=nodes(CHECK), format=format, zeta=zeta), degree=5)
    batch = dense_batch(unit, 500)
    alpha = values(unit.inputs, batch, "alpha").clip(-8 if zeta == "keep" else -7)
    check = runpy.run_path(nodes(CHECK))["check"]
    outputs = unit.evaluate(batch)
    assert values(unit.outputs, outputs, "beta").tolist() == [check(row) for row in alpha.tolist()]
    assert not any((outputs[name] == port.encoding.zeta).any() for name, port in unit.outputs.items())


@pytest.mark.parametrize("injection", ["sign-preserving", "full-depth"])
@pytest.mark.parametrize("format", FORMATS)
def test_the_noisy_operators_are_the_papers(nodes, format, injection):
    noisy = Design(format=format, injection=injection, pa=0.3, pc=0.3, px=0.3, zero_sign="positive")
    for kind in (CheckNode, VariableNode):
        theirs = kind(noisy.replace(vn="subtract"), degree=4)
        own = kind(noisy.replace(nodes=nodes(PAPER)), degree=4)
        batch = dense_batch(theirs, 2000)
        in_order = sorted(theirs.inputs, key=lambda name: "_p_" not in name)
        renamed = {}
        for bus in {port.bus for port in theirs.inputs.values()}:
            own_names = [name for name, port in own.inputs.items() if port.bus == bus]
            renamed |= zip(own_names, [batch[name] for name in in_order if theirs.inputs[name].bus == bus], strict=True)
        expected = theirs.evaluate(batch)
        got = own.evaluate(renamed)
        assert all((got[name] == expected[name]).all() for name in expected)


def test_iteration_and_last_are_ports(nodes):
    text = "def check(iteration, alpha, last):\n    return [clip(a + b + lookup([0, 2, 4], iteration - 1), -7, 7) "
    design = Design(nodes=nodes(text + "for a, b in zip(alpha, last)]"), iterations=3)
    assert CheckNode(design, degree=2)(alpha=[1, 2], last_beta=[1, -5], iteration=2).beta == [4, -1]
    assert Layer(design, degree=2)(posterior=[1, 2], beta=[1, -5], iteration=3).new_beta == [5, 6]
    with pytest.raises(InputError, match="iteration"):
        CheckNode(design, degree=2)(alpha=[1, 2], last_beta=[1, -5], iteration=0)
    with pytest.raises(InputError, match=r"line 3: .* index of lookup has the range 0 to 99.*iteration="):
        CheckNode(design.replace(iterations=None))


def test_explain_and_the_nets_have_the_users_names(nodes):
    unit = CheckNode(Design(nodes=nodes(CHECK), zeta="normalize"), degree=3)
    steps = {step.name: step for step in explain(unit, alpha=[3, 0, -7]).steps}
    least = steps["check_least_1"].readings["least"]
    assert (least.value, least.source) == (3, "line 5")
    assert steps["check_magnitude_0"].events == ("saturated low",)
    assert steps["check_beta1_0"].readings["beta1"].value == -2
    names = unit.netlist().names
    assert "check_magnitude_1.magnitude[0]" in names and len(set(names)) == len(names)


def test_a_clip_in_the_arm_that_is_not_chosen_is_no_saturation(nodes):
    unit = CheckNode(Design(nodes=nodes("def check(a): return [where(a[0] == 7, 7, clip(a[0], -3, 3))]")), degree=1)
    assert [explain(unit, alpha0=value).steps[-1].events for value in (7, 6)] == [(), ("saturated high",)]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return [a if a < 0 else 0 for a in alpha]", "line 3: in check at degree 6: .*where"),
        ("return [min(alpha)] * 6", "line 3: .*minimum"),
        ("return [a > 0 and a < 3 for a in alpha]", r"line 3: .*& \| \^"),
        ("x = [a + 1 for a in alpha]\n    return x", r"line 3: .*beta\[0\] has the range -6 to 8.*8 for alpha0=7"),
        ("return [clip(a - 1, -8, 7) for a in alpha]", "line 3: .*set zeta to keep"),
        ("return [9] * 6", "line 2: .*range 9 to 9"),
        ("return [a * 0.75 for a in alpha]", "line 3: .*0.75 is not an integer"),
        ("return [a / 2 for a in alpha]", "line 3: .*//"),
        ("return [[1, 2][a] for a in alpha]", "line 3: .*lookup"),
        ("return [1 << a for a in alpha]", "line 3: .*must not be negative"),
        ("return [7 // a for a in alpha]", "line 3: .*must be positive"),
        ("return [where(~(a < 0), a, 0) for a in alpha]", r"line 3: .*c \^ 1"),
        ("return alpha[1:]", "line 2: .*list of 6, not a list of 5"),
        ("alpha.pop()", "line 2: .*not None"),
        ("return alpha[9]", "line 3: .*IndexError"),
        ("return (1 // 0 for a in alpha)", "line 3: .*ZeroDivisionError"),
        ("raise SystemExit", "line 3: .*SystemExit"),
        ("return [alpha[0] = 1]", "line 3: "),
        ("while True: alpha[0] *= alpha[0]", "line 3: .*limit is 256"),
        ("return alpha\ndef variable(beta): pass", r"line 4: variable takes \(gamma, beta\)"),
        ("return alpha\nimport no_such_module", "line 4: ModuleNotFoundError"),
    ],
)
def test_a_mistake_is_told_by_its_line(nodes, cli, tmp_path, body, message):
    path = nodes(f"def check(alpha):\n    {body}\n")
    with pytest.raises(InputError, match=f"nodes.py, {message}"):
        CheckNode(Design(nodes=path))
    result = cli("vectors", "cn", "--nodes", path, "-o", tmp_path / "set")
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)


def test_what_would_have_no_effect_is_said(nodes):
    with pytest.raises(InputError, match="did you mean 'check'"):
        Design(nodes=nodes("def check_node(alpha): return alpha"))
    with pytest.warns(UserWarning, match="did you mean 'variable'"):
        Design(nodes=nodes(CHECK + "def varaible(gamma, beta): pass"))
    with pytest.warns(UserWarning, match=r"offset has no effect, since the check node is the function check\(\) of "):
        CheckNode(Design(nodes=nodes(CHECK), offset=1))
    with pytest.warns(UserWarning, match=r"pc has no effect .* no minimum\(\)"):
        CheckNode(Design(nodes=nodes("def check(alpha): return alpha"), pc=0.1))


def test_the_hash_is_of_the_netlist(nodes):
    def unit(text):
        return CheckNode(Design(nodes=nodes(text)))

    assert unit(CHECK) == unit("# a comment\n" + CHECK.replace("least", "m")) != unit(CHECK.replace("- 1", "- 2"))
    units = []
    for step in (1, 2):
        nodes(f"STEP = {step}", "helper.py")
        units.append(unit("from helper import STEP\n" + CHECK.replace("- 1", "- STEP")))
    assert [own(alpha=[5] * 6).beta0 for own in units] == [4, 3] and units[0] != units[1]


def test_a_set_holds_netlists_and_runs_no_code(nodes, tmp_path, cli):
    path = nodes(CHECK + f"open({str(tmp_path / 'ran')!r}, 'w').close()\nprint('chatter')")
    made = cli("vectors", "cn", "--degree", 3, "--nodes", path, "--count", 50, "-o", tmp_path / "set", "--json")
    assert json.loads(made.out)["vectors"] == 50
    path.unlink()
    (tmp_path / "ran").unlink()
    unit = pickle.loads(pickle.dumps(VectorSet.open(tmp_path / "set").unit))
    assert unit(alpha=[7, -7, 3]).beta == [-2, 2, -7]
    assert "check_least_0" in cli("explain", "cn", "alpha=7,-7,3", "--design", tmp_path / "set/design.toml").out
    with pytest.raises(InputError, match="none for check at degree 4"):
        CheckNode(unit.design, degree=4)
    assert not (tmp_path / "ran").exists()


def test_a_stored_design_that_names_a_file_or_is_altered_is_refused(nodes, tmp_path):
    write_vectors(CheckNode(Design(nodes=nodes(CHECK))), tmp_path / "set", count=5)
    manifest = json.loads((tmp_path / "set/manifest.json").read_text())
    stored = manifest["design"]["nodes"]
    for changed, message in ((str(nodes("1 / 0")), "not a file to run"), (stored | {"sha256": "0"}, "their hash")):
        manifest["design"]["nodes"] = changed
        (tmp_path / "set/manifest.json").write_text(json.dumps(manifest))
        with pytest.raises(InputError, match=message):
            VectorSet.open(tmp_path / "set")


def test_a_design_file_names_its_nodes_from_its_own_folder(nodes, tmp_path):
    design = Design(nodes=nodes(CHECK), schedule="layered", iterations=6, stop="before")
    design.save(tmp_path / "other/design.toml")
    assert 'nodes = "../nodes.py"' in (tmp_path / "other/design.toml").read_text()
    assert Design.load(tmp_path / "other/design.toml") == design


def test_a_set_aims_at_the_functions_own_constants(nodes):
    text = "def check(alpha): return [where(a == 1234, 0, a) for a in alpha]"
    rows = CheckNode(Design(bits=16, nodes=nodes(text)), degree=2).corners()["the function's constants"]
    assert {1233, 1234, 1235, -1234} <= {row["alpha0"] for row in rows}


def test_any_target_of_an_assignment_is_allowed(nodes):
    text = "def check(alpha):\n    a, *rest = alpha\n    rest[sum(k for k in [])] = 5\n    return [*rest, a]\n"
    assert CheckNode(Design(nodes=nodes(text)), degree=3)(alpha=[1, 2, 3]).beta == [5, 3, 1]
