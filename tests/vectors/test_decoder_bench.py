"""A decoder set's bench, run as its header says, without Python."""

import shutil

import pytest

from hwemu import Design
from hwemu.decoders import Decoder
from hwemu.vectors.decoder.writer import write_decoder_vectors
from tests.decoders.samples import SMALL
from tests.vectors.by_hand import DAMAGES, HARMLESS, MODELS, assert_verdict, run_bench, shell

pytestmark = pytest.mark.needs("iverilog")
PASS = "PASS: all 3 frames match"
RTL = f"decoder.sv {MODELS}"
RERUN = "vvp -n tb.vvp"


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("set")
    decoder = Decoder(SMALL, Design(pa=0.05), engine="numpy")
    write_decoder_vectors(decoder, folder, count=3, iterations=2, messages=True)
    assert run_bench(folder, "iverilog", RTL) == (0, f"The log has no error.\n{PASS}\n")
    return folder


@pytest.fixture
def folder(compiled, tmp_path):
    return shutil.copytree(compiled, tmp_path / "set")


def change_decoder(folder, old, new):
    text = (folder / "decoder.sv").read_text()
    assert old in text
    (folder / "decoder.sv").write_text(text.replace(old, new))


@pytest.mark.parametrize("name", ["iteration_beta", "decision", "converged"])
def test_a_wrong_last_word_fails(folder, name):
    *lines, last = (folder / f"{name}.hex").read_text().splitlines(keepends=True)
    (folder / f"{name}.hex").write_text(f"{''.join(lines)}{int(last, 16) ^ 1:x}\n")
    assert_verdict(shell(folder, RERUN), "frame 2")


@pytest.mark.parametrize("name", ["posterior.hex", "noise_error.hex"])
@pytest.mark.parametrize("change", DAMAGES)
def test_a_damaged_file_fails_by_name(folder, name, change):
    DAMAGES[change](folder / name)
    assert_verdict(shell(folder, RERUN), name)


@pytest.mark.parametrize("change", HARMLESS)
def test_a_file_as_an_editor_saves_it_passes(folder, change):
    HARMLESS[change](folder / "posterior.hex")
    assert_verdict(shell(folder, RERUN), PASS)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("endmodule", "always @(posedge done) $finish; endmodule", "FAIL: the simulation stopped after 0 of 3 frames"),
        ("endmodule", "always @(posedge done) $stop; endmodule", "stop"),
        ("endmodule", 'always @(posedge done) $error("mine is hurt"); endmodule', "mine is hurt"),
        (".converged(converged)", ".converged()", "converged[0] expected 1 got z"),
        (".done(done)", ".done()", "frame 0"),
        ("output wire done", "output wire [1:0] done", "FAIL: done has 2 bits, but the set needs 1"),
        ("[12*1-1:0] decision,", "[12:0] decision,", "FAIL: decision has 13 bits, but the set needs 12"),
    ],
)
def test_on_icarus_a_wrong_decoder_fails(folder, old, new, words):
    change_decoder(folder, old, new)
    assert_verdict(run_bench(folder, "iverilog", RTL), words)


def test_a_decoder_that_never_ends_an_iteration_fails(folder):
    ports = (folder / "decoder.sv").read_text().partition(");")[0]
    (folder / "decoder.sv").write_text(f"{ports});\n assign done = 0, iterations = 0;\nendmodule\n")
    assert_verdict(run_bench(folder, "iverilog", RTL), "FAIL: the decoder hangs in frame 0")


@pytest.mark.slow
@pytest.mark.needs("verilator")
def test_on_verilator_a_decoder_passes_unless_it_finishes(folder):
    change_decoder(folder, "endmodule", 'always @* if (done && $test$plusargs("finish")) $finish; endmodule')
    assert_verdict(run_bench(folder, "verilator", RTL), PASS)
    assert_verdict(shell(folder, "obj_dir/Vtb +finish"), "FAIL: the simulation stopped")
