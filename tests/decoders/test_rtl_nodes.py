"""Decoders whose nodes are RTL, against designs of the same arithmetic."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest

from hwemu import CheckNode, Design, InputError, with_rtl
from hwemu.codes import load_code
from hwemu.decoders import Decoder

pytest.importorskip("pyslang")

EXAMPLES = Path(__file__).parents[2] / "examples"
CNU = EXAMPLES / "own_nodes/cnu.toml"
CODE = load_code([[1, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0], [1, 0, 0, 1, 1, 1], [1, 1, 0, 0, 0, 1]])
GAMMA = np.random.default_rng(0).integers(-7, 8, (200, 6))

LIMIT = "function automatic int limit(int x, top); return x > top ? top : x < -top ? -top : x; endfunction"
VN = f"""module vn #(parameter D = 3) (input signed [3:0] gamma, input [4*D-1:0] beta,
    output logic [4*D-1:0] alpha, output signed [4:0] posterior, output bit_out);
  {LIMIT}
  int total;
  always_comb begin
    total = gamma;
    for (int e = 0; e < D; e++) total += $signed(beta[4*e+:4]);
    for (int e = 0; e < D; e++) alpha[4*e+:4] = limit(total - $signed(beta[4*e+:4]), 7);
  end
  assign posterior = limit(total, 15), bit_out = total <= 0;
endmodule"""
LAYER = f"""module row #(parameter D = 3) (input [5*D-1:0] posterior, input [4*D-1:0] beta,
    output logic [5*D-1:0] new_posterior, output logic [4*D-1:0] new_beta);
  {LIMIT}
  int rest[D], least, negative;
  always_comb begin
    for (int e = 0; e < D; e++) rest[e] = limit($signed(posterior[5*e+:5]) - $signed(beta[4*e+:4]), 15);
    for (int e = 0; e < D; e++) begin
      least = 7;
      negative = 0;
      for (int k = 0; k < D; k++) if (k != e) begin
        if (rest[k] < least && -rest[k] < least) least = rest[k] < 0 ? -rest[k] : rest[k];
        negative ^= rest[k] < 0;
      end
      new_beta[4*e+:4] = negative ? -least : least;
      new_posterior[5*e+:5] = limit(rest[e] + (negative ? -least : least), 15);
    end
  end
endmodule"""
SAME_AS_VN = Design(zero_sign="positive", vn="subtract", limit_at="end", subtract_from="wide")


def port_map(folder, text, ports="", degree='"{degree}"'):
    (folder / "m.sv").write_text(text)
    (folder / "map.toml").write_text(f'files = ["m.sv"]\n[parameters]\nD = {degree}\n[ports]\n{ports}')
    return folder / "map.toml"


def decoded(design, gamma=GAMMA, **options):
    return Decoder(CODE, design, **options).decode(gamma, iterations=4, early_stop=False)


@pytest.mark.parametrize("schedule", ["flooding", "layered"])
def test_a_pipelined_check_node_at_each_degree(schedule):
    plain = Design(bits=5, schedule=schedule)
    expected = decoded(plain.replace(factor=0.75, factor_form="subtract-shifts"), 2 * GAMMA).posteriors
    design = pickle.loads(pickle.dumps(Decoder(CODE, with_rtl(plain, cn=CNU)).design))
    for engine in ("llvm", "numpy"):
        assert (decoded(design, 2 * GAMMA, engine=engine).posteriors == expected).all()
    assert (decoded(plain, 2 * GAMMA).posteriors != expected).any()


def test_a_variable_node_gives_its_posterior_and_its_decision(tmp_path):
    expected = decoded(SAME_AS_VN).posteriors
    out = decoded(with_rtl(Design(), vn=port_map(tmp_path, VN, 'decision = "bit_out"')))
    assert (out.posteriors == expected).all() and (out.bits == (expected <= 0)).all()
    with pytest.warns(UserWarning, match="has no posterior, so that is the design's own"):
        assert (
            decoded(with_rtl(SAME_AS_VN, vn=port_map(tmp_path, VN, "posterior = false"))).posteriors == expected
        ).all()


def test_a_layer(tmp_path):
    plain = Design(schedule="layered")
    assert (decoded(with_rtl(plain, layer=port_map(tmp_path, LAYER))).posteriors == decoded(plain).posteriors).all()


@pytest.mark.filterwarnings("ignore:.* has no effect.* the variable node")
@pytest.mark.parametrize(("node", "text"), [("vn", VN), ("layer", LAYER)], ids=["vn", "layer"])
def test_a_module_reads_the_same_flipped_words_as_the_design_s_own_node(tmp_path, node, text):
    perfect = SAME_AS_VN if node == "vn" else Design(schedule="layered")
    design = perfect.replace(pm=0.05, pm_channel=0.05, pm_posterior=0.05 * (node == "layer"))
    expected = decoded(design).posteriors
    assert (decoded(with_rtl(design, **{node: port_map(tmp_path, text)})).posteriors == expected).all()
    assert (decoded(perfect).posteriors != expected).any()


def test_a_module_that_sends_zeta_runs_with_its_bug_and_a_warning(tmp_path):
    wraps = port_map(tmp_path, VN.replace("limit(total - $signed(beta[4*e+:4]), 7)", "total - $signed(beta[4*e+:4])"))
    with pytest.warns(UserWarning, match="may send the spare pattern zeta as alpha"):
        out = decoded(with_rtl(Design(), vn=wraps))
    assert (out.posteriors == decoded(SAME_AS_VN.replace(alpha_overflow="wrap", zeta="normalize")).posteriors).all()


def test_what_cannot_be_a_node_is_refused(tmp_path):
    with pytest.raises(InputError, match=r'as vn \(degree 2\): .*"\{degree\}"'):
        decoded(with_rtl(Design(), vn=port_map(tmp_path, VN, degree=3)))
    with pytest.raises(InputError, match="leaves out alpha0"):
        decoded(with_rtl(Design(), vn=port_map(tmp_path, VN, "alpha = false")))
    with pytest.raises(InputError, match="flooding schedule has no layer"):
        decoded(with_rtl(Design(), layer=port_map(tmp_path, LAYER)))
    with pytest.raises(InputError, match="needs a port map"):
        with_rtl(Design(), cn=tmp_path / "m.sv")


def test_a_set_keeps_the_gates_and_a_mismatch_replays_on_them(tmp_path, cli):
    code = EXAMPLES / "decoder/code.txt"
    frames = EXAMPLES / "decoder/frames.csv"
    flags = ("--bits", 5, "--zero-sign", "positive", "--iterations", 3)
    assert not cli(
        "vectors", "decoder", "--code", code, *flags, "--cn-rtl", CNU, "--count", 6, "-o", tmp_path / "set"
    ).status
    assert not cli("decode", tmp_path / "set", "--posteriors", tmp_path / "out.csv").status
    stored = [int(word, 16) for word in (tmp_path / "set/posterior.hex").read_text().split()]
    assert (np.loadtxt(tmp_path / "out.csv", int, delimiter=",").ravel() % 64).tolist() == stored
    cli("decode", code, frames, *flags, "--trace", tmp_path / "dump.csv")
    result = cli("decode", code, frames, *flags, "--cn-rtl", CNU, "--compare", tmp_path / "dump.csv", "--json")
    first = json.loads(result.out)["first_mismatch"]
    assert first["expected"] in json.loads(cli(*first["explain"].split()[1:], "--json").out)["outputs"].values()
    assert f"--cn-rtl {CNU}" in first["explain"]


TIMING = '\n[timing]\nclock = "clk"\nlatency = 1\n'
RING = """module ring #(parameter D = 3) (input clk, input [4*D-1:0] alpha, output logic [4*D-1:0] beta);
  logic [3:0] count = 0;
  logic was = 0;
  wire rare = alpha == {D{4'd7}} || alpha == {D{4'd5}} + 1;
  wire [4*D-1:0] turned = {alpha[3:0], alpha[4*D-1:4]};
  always_ff @(posedge clk) begin
    count <= count + 1;
    was <= rare;
    beta <= RESULT;
  end
endmodule"""


def ring(folder, result):
    return port_map(folder, RING.replace("RESULT", result), TIMING)


def test_state_that_reaches_no_output_is_no_obstacle(tmp_path):
    node = CheckNode(with_rtl(Design(), cn=ring(tmp_path, "turned")), degree=6)
    assert node(alpha=[1, 2, 3, 4, 5, -6]).beta == [2, 3, 4, 5, -6, 1]


@pytest.mark.parametrize(
    ("result", "message"),
    [
        ("was ? 0 : turned", "depends on what came before"),
        ("count == 12 ? 0 : turned", "depends on what came before"),
        ("rare ? 'x : turned", r"m\.sv:9"),
    ],
)
def test_state_or_an_x_that_random_vectors_miss_is_refused(tmp_path, result, message):
    with pytest.raises(InputError, match=message):
        CheckNode(with_rtl(Design(), cn=ring(tmp_path, result)), degree=6)


def test_a_proof_that_is_not_reached_is_said(tmp_path, monkeypatch):
    monkeypatch.setattr("hwemu.proofs.as_node._PROOF_SECONDS", 0.0)
    with pytest.warns(UserWarning, match="not proved that ring .* did not finish"):
        CheckNode(with_rtl(Design(), cn=ring(tmp_path, "was ? 0 : turned")), degree=6)


def test_an_x_for_zeta_is_refused_only_if_another_module_sends_zeta(tmp_path):
    folders = [tmp_path / name for name in ("cn", "clean", "wraps")]
    for folder in folders:
        folder.mkdir()
    cn = ring(folders[0], "alpha[3:0] == 8 ? 'x : turned")
    decoded(with_rtl(Design(), cn=cn, vn=port_map(folders[1], VN)))
    wraps = port_map(folders[2], VN.replace("limit(total - $signed(beta[4*e+:4]), 7)", "total"))
    with pytest.warns(UserWarning, match="zeta"), pytest.raises(InputError, match="zeta as alpha, and with that ring"):
        decoded(with_rtl(Design(), cn=cn, vn=wraps))


@pytest.mark.needs("ghdl")
def test_a_serial_variable_node_in_vhdl(tmp_path):
    text = (EXAMPLES / "own_rtl/vnu.toml").read_text().replace("DV = 3", 'DV = "{degree}"')
    (tmp_path / "vnu.toml").write_text(text)
    (tmp_path / "vnu.vhd").write_text((EXAMPLES / "own_rtl/vnu.vhd").read_text())
    code = load_code("regular:2,4,24")
    gamma = np.random.default_rng(0).choice([-7, -6, 6, 7], (50, 24))
    plain = Design(zero_sign="positive", iterations=4)
    own = Decoder(code, with_rtl(plain, vn=tmp_path / "vnu.toml")).decode(gamma)
    assert (own.posteriors == Decoder(code, plain.replace(vn="subtract")).decode(gamma).posteriors).all()


def test_ber_on_workers_counts_as_the_design_of_the_same_arithmetic(cli):
    command = "ber regular:3,6,96 --bits 5 --ebn0 2 --iterations 5 --frames 1024 --frame-errors 0 --codewords random"

    def errors(*flags):
        (point,) = cli(*command.split(), *flags, "--json").json["points"]
        return point["bit_errors"]

    same = errors("--factor", 0.75, "--factor-form", "subtract-shifts", "--workers", 1)
    assert errors("--cn-rtl", CNU, "--workers", 2) == same != errors("--workers", 1)


def test_an_option_that_the_module_makes_idle_is_named(tmp_path):
    with pytest.warns(UserWarning, match="offset has no effect, since the check node is the module m$"):
        CheckNode(with_rtl(Design(offset=1), cn=ring(tmp_path, "turned")), degree=2)
