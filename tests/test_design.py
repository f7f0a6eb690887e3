import dataclasses
import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given

from hwemu import Design, InputError
from hwemu.design import OPTIONS, choices
from tests.designs import arbitrary_table, designs


def test_the_defaults_are_the_design_that_the_paper_analyses():
    d = Design()
    assert (d.bits, d.posterior_bits, d.format, d.zeta, d.injection) == (4, 5, "twos", "reject", "sign-preserving")
    assert (d.nesting, d.vn, d.cn, d.self_correct, d.zero_sign) == ("chain", "extrinsic", "fold", False, "coin")
    assert (d.pa, d.pc, d.px, d.pscu) == (0, 0, 0, 0)


def test_presets_have_the_papers_rates():
    simulated = {"nesting": "random", "vn": "subtract"}
    assert Design.preset("paper-decoder") == Design(**simulated)
    assert Design.preset("p1") == Design(**simulated, pa=0.01, pc=0.01, px=0.001, pscu=0.001)
    assert Design.preset("p2") == Design(**simulated, injection="full-depth", pa=1e-3, pc=1e-3, px=1e-3, pscu=1e-3)


@given(designs())
def test_a_design_survives_every_way_of_storing_it(tmp_path_factory, design):
    path = tmp_path_factory.getbasetemp() / "design.toml"
    design.save(path)
    copies = [Design.load(path), Design.from_dict(design.to_dict()), Design(**design.changes()), design.replace()]
    assert {design} == {*copies, pickle.loads(pickle.dumps(design))}


def test_a_design_is_immutable():
    with pytest.raises(dataclasses.FrozenInstanceError):
        Design().bits = 5


def test_derived_options_follow_a_change():
    design = Design(alpha_bits=3).replace(bits=8, zeta="keep")
    assert (design.posterior_bits, design.beta_bits, design.alpha_bits) == (9, 8, 3)
    assert design.sum_overflow == "full-range"
    assert Design(bits=32).posterior_bits == 32


def test_a_depth_chooses_the_injection():
    assert Design(depth=5) == Design(injection="full-depth")
    assert Design.preset("p2", depth=2).injection == "sign-preserving"
    assert Design(depth=2).replace(injection="full-depth") == Design(injection="full-depth")


def test_numpy_numbers_become_plain_ones():
    assert Design(bits=np.int8(6), pa=np.float32(0.5)).to_toml() == Design(bits=6, pa=0.5).to_toml()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bits": 1}, "bits must be from 2 to 32, not 1"),
        ({"bits": 33}, "bits must be from 2 to 32, not 33"),
        ({"bits": 4.5}, "bits must be a whole number"),
        ({"bits": True}, "bits must be a whole number"),
        ({"bits": 6, "posterior_bits": 5}, r"posterior_bits must be at least bits \(6\), not 5"),
        ({"pa": -0.1}, "pa must be a probability"),
        ({"pc": 1.5}, "pc must be a probability"),
        ({"px": float("nan")}, "px must be a finite number"),
        ({"pscu": "0.1"}, "pscu must be a finite number"),
        ({"format": "gray"}, "format must be twos, ones or sign-magnitude"),
        ({"self_correct": "no"}, "self_correct must be true or false"),
        ({"depth": 6}, "depth must be at most"),
        ({"depth": 0}, "depth must be from 1"),
        ({"factor": 0}, "factor must be above 0"),
        ({"factor": 0.7, "factor_form": "add-shifts"}, "multiple of 1/65536"),
        ({"offset": -1}, "offset must be from 0"),
        ({"injection": max}, "from_function"),
        ({"injection": arbitrary_table(4)}, "4-bit adders, but these have 5"),
        ({"injection": arbitrary_table(5), "zeta": "keep"}, "no row for the most negative sum"),
        ({"posteriorbits": 6}, "did you mean 'posterior_bits'"),
    ],
)
def test_a_bad_option_is_refused_by_name(options, message):
    with pytest.raises(InputError, match=message):
        Design.from_dict(options)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_file_is_read_as_editors_save_it(tmp_path, encoding):
    path = tmp_path / "design.toml"
    path.write_bytes('# µ = 6\r\nbits = 6\r\n\r\nformat = "ones"  \r\npa = 1e-3'.encode(encoding))
    assert Design.load(path) == Design(bits=6, format="ones", pa=0.001)


def test_a_line_pasted_from_a_web_page_is_read(tmp_path):
    (tmp_path / "design.toml").write_text("bits\xa0=\xa06", encoding="utf-8")
    assert Design.load(tmp_path / "design.toml").bits == 6


def test_options_override_a_file_and_its_derived_widths(tmp_path):
    (tmp_path / "design.toml").write_text("bits = 6\npa = 0.5\n")
    assert Design.load(tmp_path / "design.toml", bits=8) == Design(bits=8, posterior_bits=9, pa=0.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('nestng = "tree"', "unknown design option 'nestng'; did you mean 'nesting'"),
        ("bits = 4\nbits = 5", "line 2"),
        ("format = twos", "(at line 1, column 10): 'format = twos'"),
        ("pa = 2", "pa must be a probability"),
        ("format_version = 99", "needs a newer hwemu"),
    ],
)
def test_a_bad_file_is_refused_with_its_name_and_nothing_is_written(cli, tmp_path, text, message):
    (tmp_path / "mine.toml").write_text(text)
    result = cli("export", "adder", "--design", tmp_path / "mine.toml", "-o", tmp_path / "adder.v")
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert "mine.toml" in result.err and message in result.err
    assert not (tmp_path / "adder.v").exists()


def test_memory_options_are_stored_only_where_they_are_given():
    memory = {"pm": 1e-3, "pm_channel": 0.25, "pm_posterior": 0.5, "protected_bits": 1}
    assert not memory.keys() & Design(pm=0, protected_bits=0).to_dict().keys()
    assert Design(**memory).to_dict() == Design().to_dict() | memory


def test_the_authors_preset_is_the_papers_decoder_in_the_usual_hardware():
    assert Design.preset("authors") == Design(vn="subtract", cn="min1min2", zero_sign="positive")


def test_the_manual_lists_every_option_and_choice():
    page = (Path(__file__).parents[1] / "docs" / "design-options.md").read_text(encoding="utf-8")
    documented = set(re.findall(r"`([\w-]+)`", page))
    assert {word for name in OPTIONS for word in (name, *choices(name))} <= documented
