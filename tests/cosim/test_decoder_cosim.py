"""Decoder sets through the decoder of rtlmodels, through copies of it with bugs, and through a port map."""

import shutil
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hwemu import Design, InputError, cosim
from hwemu.codes import load_code
from hwemu.decoders import Decoder
from hwemu.hdl.port_map import PortMap
from hwemu.hdl.sources import Rtl
from hwemu.units.rtlmodels import model_folder
from hwemu.vectors.decoder.writer import write_decoder_vectors
from tests.decoders.samples import EXAMPLES, RAGGED, SMALL, code_of
from tests.designs import designs
from tests.tools import yosys

pytestmark = pytest.mark.needs("iverilog")
SCHEDULES = ["flooding", "layered"]
MODELS = sorted(model_folder().glob("*.sv"))
NOISY = Design.preset("p1", self_correct=True, pa=0.05, pc=0.05, px=0.02, pscu=0.05)
SERIAL = Rtl(port_map=EXAMPLES / "serial_decoder.toml")


def written(folder, code, design, schedule="flooding", **options):
    decoder = Decoder(code, design, schedule=schedule, engine="numpy")
    return write_decoder_vectors(decoder, folder, **{"count": 8, "iterations": 4, **options}).folder


def edited(folder, source, old, new):
    text = source.read_text()
    assert old in text
    (folder / source.name).write_text(text.replace(old, new))
    return folder / source.name


@pytest.fixture(scope="module")
def noisy(tmp_path_factory):
    return {s: written(tmp_path_factory.mktemp(s), RAGGED, NOISY, s, messages=True) for s in SCHEDULES}


@pytest.fixture(scope="module")
def flipping(tmp_path_factory):
    flooding = Design(format="ones", pm=0.1, pm_channel=0.1, self_correct=True)
    designs = {"flooding": flooding, "layered": flooding.replace(pm_posterior=0.05, protected_bits=1)}
    return {s: written(tmp_path_factory.mktemp(s), RAGGED, designs[s], s, messages=True) for s in SCHEDULES}


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return written(tmp_path_factory.mktemp("plain"), SMALL, Design(zero_sign="positive"), count=12, iterations=20)


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_the_model_passes_with_every_kind_of_noise_replayed(noisy, schedule):
    result = cosim(noisy[schedule])
    assert (result.passed, result.vectors, result.top) == (True, 8, "hwemu_decoder")


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_the_model_replays_memory_faults_and_a_memory_without_its_coin_fails(flipping, tmp_path, schedule):
    result = cosim(flipping[schedule])
    assert (result.passed, result.top) == (True, "hwemu_decoder_core")
    result = cosim(
        flipping[schedule], Rtl(edited(tmp_path, model_folder() / "hwemu_memory.sv", "&& zero_coin", "&& 0"))
    )
    assert (result.passed, result.failure, result.unknown) == (False, None, 0)


@settings(max_examples=settings().max_examples // 20)
@given(designs(widths=st.integers(2, 6), conventions=False), st.sampled_from(SCHEDULES), st.integers(0, 1))
def test_the_model_passes_for_any_design_with_memory_faults(tmp_path_factory, design, schedule, protected):
    design = design.replace(
        pm=0.1, pm_channel=0.1, pm_posterior=0.1 * (schedule == "layered"), protected_bits=protected
    )
    assert cosim(written(tmp_path_factory.mktemp("any"), RAGGED, design, schedule, count=6, messages=True))


@settings(max_examples=settings().max_examples // 15)
@given(designs(widths=st.integers(2, 6), conventions=False), st.sampled_from(SCHEDULES), st.booleans())
def test_the_model_passes_for_any_design_of_the_paper(tmp_path_factory, design, schedule, early_stop):
    design = design.replace(factor=0.75, offset=1) if design.bits == 6 else design
    folder = written(tmp_path_factory.mktemp("any"), RAGGED, design, schedule, early_stop=early_stop, messages=True)
    assert cosim(folder)


@pytest.mark.slow
@pytest.mark.needs("verilator")
@pytest.mark.parametrize("schedule", SCHEDULES)
def test_the_model_passes_in_verilator(noisy, flipping, schedule):
    assert cosim(noisy[schedule], Rtl(sim="verilator"))
    assert cosim(flipping[schedule], Rtl(sim="verilator"))


@pytest.mark.parametrize(
    ("schedule", "file", "old", "new", "first"),
    [
        ("flooding", "hwemu_cn", "^ flipped;", ";", "beta of row"),
        (
            "flooding",
            "hwemu_decoder_flooding",
            "<= !load && erasures[j];",
            "<= load ? last_erased[edges[j*32+:32]] === 1'b1 : erasures[j];",
            "alpha of row",
        ),
        ("flooding", "hwemu_decoder_core", "(ITERATIONS - 1)", "(ITERATIONS)", "done"),
        ("layered", "hwemu_decoder_layered", ".NEGATE(1)", ".NEGATE(0)", "alpha of row 0"),
    ],
)
def test_a_planted_bug_is_found_where_it_first_shows(noisy, tmp_path, schedule, file, old, new, first):
    result = cosim(noisy[schedule], Rtl(edited(tmp_path, model_folder() / f"{file}.sv", old, new)))
    assert (result.passed, result.failure, result.unknown) == (False, None, 0)
    assert result.first_mismatches[0].differences[0].port.name.startswith(first)


@pytest.mark.parametrize(
    ("old", "new", "outcome"),
    [
        ("converged <= codeword;", "converged <= 1'bx;", None),
        ("step <= step + 1'b1;", "", "hangs"),
        ("step <= step + 1'b1;", "$finish;", "stops"),
    ],
)
def test_a_decoder_that_drives_x_hangs_or_stops_fails(plain, tmp_path, old, new, outcome):
    result = cosim(plain, Rtl(edited(tmp_path, model_folder() / "hwemu_decoder_core.sv", old, new)))
    assert result.mismatches == 12
    assert outcome in result.failure if outcome else result.unknown == 12


def test_a_module_with_the_benchs_ports_needs_no_map(plain, noisy, tmp_path):
    mine = edited(tmp_path, plain / "decoder.sv", "module hwemu_configured_decoder", "module mine")
    assert cosim(plain, Rtl(mine)).top == "mine"
    assert cosim(plain, Rtl(mine))
    with pytest.raises(InputError, match="iterations of mine has 5 bits, but the set needs 3"):
        cosim(noisy["flooding"], Rtl(mine))


def test_a_serial_decoder_passes_through_its_port_map_and_fails_with_a_bug(plain, tmp_path):
    assert cosim(plain, SERIAL)
    edited(tmp_path, EXAMPLES / "serial_decoder.sv", "c2v[k*N+at], 15)", "c2v[k*N+at], 16)")
    result = cosim(plain, Rtl(port_map=shutil.copy(SERIAL.port_map, tmp_path)))
    assert 0 < result.mismatches < 12
    assert result.first_mismatches[0].differences[0].port.bus in ("posterior", "decision")


def test_a_port_map_carries_noise_and_must_place_it(tmp_path):
    folder = written(tmp_path / "set", SMALL, Design(), iterations=3, count=10)
    with pytest.raises(InputError, match=r"decision_coin.*--zero-sign positive"):
        cosim(folder, SERIAL)
    (tmp_path / "top.sv").write_text("""
        module top (input clk, rst, go, input [47:0] y, input [35:0] coins, output done, output [11:0] x);
          wire [1:0] count;
          reg [35:0] held;
          always @(posedge clk) if (go) held <= coins;
          hwemu_configured_decoder u (.clk, .rst, .start(go), .gamma(y), .decision_coin(held[12*count+:12]),
                                      .iterations(count), .decision(x), .done);
        endmodule""")
    ports = {"gamma": "y", "decision_coin": "coins", "decision": "x"} | dict.fromkeys(
        ("posterior", "iterations", "converged"), False
    )
    port_map = PortMap.from_dict(
        {"ports": ports, "timing": {"clock": "clk", "reset": "rst", "start": "go", "done": "done"}}
    )
    assert cosim(folder, Rtl([tmp_path / "top.sv", folder / "decoder.sv"], "top", port_map))


def test_a_convention_that_the_model_lacks_is_named(tmp_path):
    with pytest.raises(InputError, match="no decoder with limit_at = end"):
        cosim(written(tmp_path, SMALL, Design(limit_at="end"), count=1))


def test_a_code_past_the_models_limit_is_refused_before_compiling(tmp_path):
    code = code_of([range(64 * row, 64 * row + 64) for row in range(257)], 64 * 257)
    with pytest.raises(InputError, match="more than 16384 edges"):
        cosim(written(tmp_path, code, Design(cn="min1min2"), count=1, iterations=1))


@pytest.mark.slow
@pytest.mark.needs("verilator")
@pytest.mark.parametrize("schedule", SCHEDULES)
def test_a_code_of_1008_bits_passes_and_goes_to_verilator_by_itself(tmp_path, schedule):
    decoder = Decoder(load_code("regular:3,6,1008"), Design.preset("p1", self_correct=True), schedule=schedule)
    result = cosim(write_decoder_vectors(decoder, tmp_path, count=6, messages=True).folder)
    assert (result.passed, result.simulator) == (True, "verilator")


@pytest.mark.needs("verilator")
@pytest.mark.parametrize("schedule", SCHEDULES)
def test_the_model_is_lint_clean(noisy, flipping, plain, schedule):
    if not shutil.which("verilator"):
        pytest.skip("needs verilator on the path")
    for folder in (noisy[schedule], flipping[schedule], plain)[: 2 + (schedule == "flooding")]:
        lint = ["verilator", "--lint-only", "-Wall", "-Wno-DECLFILENAME", "--top-module", "hwemu_configured_decoder"]
        done = subprocess.run([*lint, folder / "decoder.sv", *MODELS], capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.slow
@pytest.mark.needs("yosys")
@pytest.mark.parametrize("schedule", SCHEDULES)
def test_the_synthesized_gates_pass_too(tmp_path, schedule):
    folder = written(tmp_path / "set", code_of([[0, 1, 2, 3], [1, 2, 4]], 5), NOISY, schedule, messages=True)
    top = "hwemu_configured_decoder"
    steps = [f"hierarchy -check -top {top}", f"synth -flatten -noabc -top {top}", "check -assert"]
    steps += ["select -assert-none t:$_DLATCH*", f"rename {top} gates", f"write_verilog -noattr {tmp_path}/gates.v"]
    yosys(folder, [folder / "decoder.sv", *MODELS], steps)
    assert cosim(folder, Rtl(tmp_path / "gates.v", "gates", timeout=300))
