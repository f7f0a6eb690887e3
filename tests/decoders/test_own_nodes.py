"""Decoders with a user's functions, against a loop over the same file on plain integers."""

import json
import pickle
import runpy

import numpy as np
import pytest

from hwemu import Design, InputError
from hwemu.codes import load_code
from hwemu.decoders import Decoder, FloatingDecoder, Run, compare_dump, write_trace
from hwemu.decoders.settings import for_code
from hwemu.vectors.decoder.vector_set import DecoderSet
from hwemu.vectors.decoder.writer import write_decoder_vectors

NODES = """
from hwemu.fixed import *

def load(gamma):
    return clip(gamma, -5, 6)

def check(alpha, last, iteration):
    beta = []
    for j, (rest, old) in enumerate(zip(others(alpha), last)):
        size = clip(minimum([abs(a) for a in rest] + [7]) - (iteration < 3) * (j == 0), 0, 7)
        beta.append(clip((3 * where(parity(rest), -size, size) + old + 2) >> 2, -7, 7))
    return beta

def variable(gamma, beta, last, iteration):
    total = gamma
    for b in beta:
        total = clip(total + b, -9, 9)
    alpha = [clip(total - b, -7, 7) for b in beta]
    return [where((a * old < 0) & (iteration > 1), 0, a) for a, old in zip(alpha, last)], total

def decide(posterior, iteration):
    return posterior < (iteration & 1)

def satisfied(posterior):
    return (parity(posterior) == 0) & (minimum([abs(p) for p in posterior]) > 0)
"""
LAYER = """
def layer(posterior, beta, iteration):
    rest = [p - b for p, b in zip(posterior, beta)]
    beta = check([clip(t, -7, 7) for t in rest], beta, iteration)
    return [clip(t + b, -15, 15) for t, b in zip(rest, beta)], beta
"""
NOISY = """
from hwemu.fixed import *

def check(alpha):
    return [clip(add(minimum(rest), parity(rest)), -7, 7) for rest in others(alpha)]

def variable(gamma, beta):
    return [minimum([gamma, b]) for b in beta], add(gamma, parity(beta))
"""
ROWS = [[4, 0, 2, 1], [3, 1, 5], [5, 6, 0, 2], [6, 4, 3, 1, 0], [2]]
COLUMNS = [[3, 0, 2], [1, 3, 0], [4, 2, 0], [3, 1], [0, 3], [2, 1], [3, 2], []]
GAMMA = np.random.default_rng(1).integers(-4, 8, (60, len(COLUMNS)))


@pytest.fixture
def alist(tmp_path):
    lists = [[index + 1 for index in own] or [0] for own in COLUMNS + ROWS]
    lines = [[len(COLUMNS), len(ROWS)], [3, 5], map(len, COLUMNS), map(len, ROWS), *lists]
    (tmp_path / "code.alist").write_text("".join(" ".join(map(str, line)) + "\n" for line in lines))
    return tmp_path / "code.alist"


def design_of(tmp_path, text, **options):
    (tmp_path / "nodes.py").write_text(text)
    return Design(**{"nodes": tmp_path / "nodes.py", "iterations": 5, "edge_order": "file", **options})


def plain(own, design, gamma):
    """The last posteriors, decisions and iteration."""
    rows, columns = ([x if design.edge_order == "file" else sorted(x) for x in lists] for lists in (ROWS, COLUMNS))
    posterior = [own["load"](g) for g in gamma]
    alpha = {(m, n): posterior[n] for m, row in enumerate(rows) for n in row}
    beta = dict.fromkeys(alpha, 0)
    for iteration in range(design.iterations + 1):
        for m, row in enumerate(rows if iteration else []):
            edges = [(m, n) for n in row]
            old = [beta[edge] for edge in edges]
            if design.schedule == "layered":
                totals, new = own["layer"]([posterior[n] for n in row], old, iteration)
                for n, total in zip(row, totals):
                    posterior[n] = total
            else:
                new = own["check"]([alpha[edge] for edge in edges], old, iteration)
            beta |= zip(edges, new)
        for n, column in enumerate(columns if iteration and design.schedule == "flooding" else []):
            edges = [(m, n) for m in column]
            new, posterior[n] = own["variable"](gamma[n], *([x[e] for e in edges] for x in (beta, alpha)), iteration)
            alpha |= zip(edges, new)
        tests = design.stop == "before" or (design.stop == "after" and iteration)
        if tests and all(own["satisfied"]([posterior[n] for n in row]) for row in rows):
            break
    return posterior, [own["decide"](p, iteration) for p in posterior], iteration


@pytest.mark.parametrize("engine", ["llvm", "numpy"])
@pytest.mark.parametrize("schedule", ["flooding", "layered"])
@pytest.mark.parametrize(("stop", "edge_order"), [("before", "file"), ("after", "ascending"), ("never", "file")])
def test_every_function_and_argument(tmp_path, alist, engine, schedule, stop, edge_order):
    design = design_of(tmp_path, NODES + LAYER, schedule=schedule, stop=stop, edge_order=edge_order)
    own = runpy.run_path(tmp_path / "nodes.py")
    expected = [plain(own, design, frame) for frame in GAMMA.tolist()]
    assert (stop == "before") == any(iterations == 0 for *_, iterations in expected)
    for record in (False, True):
        out = Decoder(load_code(alist), design, engine=engine).decode(GAMMA, record=record)
        assert list(zip(out.posteriors.tolist(), out.bits.tolist(), out.iterations.tolist())) == expected


@pytest.mark.filterwarnings("ignore:the layered schedule does not call")
def test_a_check_inside_the_designs_own_layer_gets_the_old_beta_as_last(tmp_path, alist):
    options = {"schedule": "layered", "limit_at": "end"}
    inside = Decoder(load_code(alist), design_of(tmp_path, NODES, **options)).decode(GAMMA)
    whole = Decoder(load_code(alist), design_of(tmp_path, NODES + LAYER, schedule="layered")).decode(GAMMA)
    assert (inside.posteriors == whole.posteriors).all()


def test_more_iterations_than_the_design_says_are_counted_in_full(tmp_path, alist):
    longer = Decoder(load_code(alist), design_of(tmp_path, NODES, iterations=12, stop="never")).decode(GAMMA)
    shorter = Decoder(load_code(alist), design_of(tmp_path, NODES, iterations=2, stop="never"))
    assert (shorter.decode(GAMMA, iterations=12).posteriors == longer.posteriors).all()


def test_a_pickled_design_has_its_netlists_or_refuses(tmp_path, alist):
    code = load_code(alist)
    design = design_of(tmp_path, NODES)
    sent = pickle.loads(pickle.dumps(for_code(code, design)))
    assert (Decoder(code, sent).decode(GAMMA).posteriors == Decoder(code, design).decode(GAMMA).posteriors).all()
    with pytest.raises(InputError, match="only stored netlists"):
        Decoder(code, pickle.loads(pickle.dumps(design)))


def test_a_node_that_the_schedule_does_not_call_is_said(tmp_path, alist):
    with pytest.warns(UserWarning, match="layered schedule does not call variable"):
        Decoder(load_code(alist), design_of(tmp_path, NODES), schedule="layered")


CASES = [
    (NODES, {"stop": "before"}),
    (NODES + LAYER, {"stop": "before", "schedule": "layered"}),
    (NOISY, {"stop": "before", "pa": 0.1, "pc": 0.1, "px": 0.1}),
    (NOISY.partition("def variable")[0], {"schedule": "layered", "pa": 0.1, "pc": 0.1}),
]


@pytest.mark.parametrize(("text", "options"), CASES)
def test_a_set_replays_without_the_file(tmp_path, alist, text, options):
    decoder = Decoder(load_code(alist), design_of(tmp_path, text, **options))
    write_decoder_vectors(decoder, tmp_path / "set", count=12, messages=True)
    (tmp_path / "nodes.py").unlink()
    stored = DecoderSet.open(tmp_path / "set")
    out = stored.run().decode()
    words = [int(line, 16) for line in (tmp_path / "set/posterior.hex").read_text().split()]
    assert out.posterior_patterns.ravel().tolist() == words
    assert out.iterations.tolist() == stored.outcomes()[0].tolist()


@pytest.mark.parametrize(("text", "options"), CASES)
def test_each_wrong_word_of_a_dump_is_replayed_on_its_node(tmp_path, alist, text, options):
    run = Run(Decoder(load_code(alist), design_of(tmp_path, text, **options)), GAMMA[:8])
    write_trace(tmp_path / "trace.csv", run)
    assert compare_dump(tmp_path / "trace.csv", run).passed
    lines = (tmp_path / "trace.csv").read_text().splitlines()
    for kind in {"beta", "posterior", "total", "alpha"} & set(run.encodings):
        number = next(i for i, line in enumerate(lines) if f",2,{kind}," in line and i > 3)
        place, _, value = lines[number].rpartition(",")
        changed = [*lines[:number], f"{place},{int(value == '0')}", *lines[number + 1 :]]
        (tmp_path / "dump.csv").write_text("\n".join(changed))
        first = compare_dump(tmp_path / "dump.csv", run).first
        assert (first.kind, first.line) == (kind, number + 1)
        if first.node.output != "sum":
            assert first.node.unit.evaluate_one(first.node.patterns)[first.node.output] == first.expected


def test_flags_override_the_designs_keys(tmp_path, alist, cli):
    Design(schedule="layered", iterations=3, stop="before", zero_sign="positive").save(tmp_path / "design.toml")
    np.savetxt(tmp_path / "frames.csv", GAMMA, "%d", ",")

    def frames(*flags):
        return json.loads(cli("decode", alist, tmp_path / "frames.csv", *flags, "--json").out)["frames"]

    file = ("--design", tmp_path / "design.toml")
    assert {frame["iterations"] for frame in frames(*file)} == {0, 1, 2, 3}
    flags = ("--schedule", "flooding", "--iterations", 2, "--no-early-stop")
    assert frames(*file, *flags) == frames("--zero-sign", "positive", *flags)


@pytest.mark.parametrize("suffix", ["csv", "npy", "json"])
def test_compare_takes_back_the_posteriors(tmp_path, alist, cli, suffix):
    np.savetxt(tmp_path / "frames.csv", GAMMA, "%d", ",")
    command = ("decode", alist, tmp_path / "frames.csv")
    file = tmp_path / f"posteriors.{suffix}"
    cli(*command, "--posteriors", file)
    assert cli(*command, "--compare", file).status == 0 == cli(*command, "--compare", file, "--frame", 3).status
    assert cli(*command, "--compare", file, "--offset", 1).status == 1


def test_posteriors_that_are_too_large_too_few_or_negated_do_not_pass(tmp_path, alist, cli):
    np.savetxt(tmp_path / "frames.csv", [[7] * 8, [3] * 8], "%d", ",")
    right = Decoder(load_code(alist)).decode([[7] * 8, [3] * 8]).posteriors

    def compared(rows, *flags):
        np.savetxt(tmp_path / "theirs.csv", rows, "%d", ",")
        return cli("decode", alist, tmp_path / "frames.csv", "--compare", tmp_path / "theirs.csv", *flags)

    first = json.loads(compared(np.where(right == 15, 28, right), "--json").out)["first_mismatch"]
    assert first == {"kind": "posterior", "frame": 0, "iteration": 1, "column": 0, "expected": 15, "got": 28}
    assert "the other sign" in compared(-right).out
    assert compared(right[:1]).status == 2 == compared(right[:, 1:]).status


@pytest.mark.parametrize(
    ("options", "beta"),
    [({"clamp": 2}, 2), ({"clamp": 2, "factor": 0.5}, 2), ({"clamp": 2, "factor": 0.5, "clamp_at": "before"}, 1)],
)
def test_floating_min_sum_has_the_clamp(options, beta):
    decoder = FloatingDecoder(load_code([[1, 1]]), "float-min-sum", Design(**options))
    assert decoder.decode([[1.0, 6.0]]).posteriors[0, 0] == 1 + beta


def test_a_floating_decoder_can_test_before_it_starts():
    decoder = FloatingDecoder(load_code([[1, 1]]), "float-min-sum", Design(stop="before"))
    out = decoder.decode([[1.0, 6.0], [-1.0, 6.0], [-2.0, -3.0]])
    assert out.iterations.tolist() == [0, 1, 0] and out.posteriors.tolist() == [[1, 6], [5, 5], [-2, -3]]
    assert out.bits.tolist() == [[0, 0], [0, 0], [1, 1]] and out.converged.all()
