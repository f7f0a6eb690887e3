"""Matrices and codewords that other people published."""

import csv
import re

import numpy as np
import pytest

from hwemu import InputError
from hwemu.codes import load_code

REFUSED = {"802.11n.alist": "line 964: .*cut short", "LDPC_N96_K48_GF256_d1_exp.alist": r"line 1: .*GF\(256\)"}


def test_every_file_gives_its_sizes_and_rank(shared):
    with (shared / "codes/SOURCES.tsv").open() as file:
        sources = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    assert len(sources) >= 76
    same = {}
    for source in sources:
        path = shared / "codes" / source["file"]
        lift = None
        if re.match("qc/(simgunz|manuts|NVlabs|tommasozugno)/", source["file"]):
            lift = int(re.search(r"Z0?=(\d+)", source["quirks"])[1])
        if lift or path.name in REFUSED:
            with pytest.raises(InputError, match=REFUSED.get(path.name, "--lift")):
                load_code(path)
        if path.name in REFUSED:
            continue
        code = load_code(path, lift=lift)
        assert (code.n, code.m, code.edges) == (int(source["N"]), int(source["M"]), int(source["edges"])), path
        assert source["rank_gf2"] in ("", str(code.rank)), path
        assert same.setdefault(source["same_matrix"], code) == code, path
        assert ("TRANSPOSED" in source["quirks"]) == any("transposed" in note for note in code.notes), path
        word = code.encoder.encode(np.random.default_rng(0).integers(0, 2, code.k))
        assert word.any() and not (code.matrix() @ word % 2).any(), path
    assert len(set(same.values())) == len(same)


def test_the_reference_codewords_are_reproduced(shared):
    messages, words = (
        np.loadtxt(shared / f"reference/{name}_N648_R12.csv", delimiter=",").reshape(300, -1)
        for name in ("info_bits", "encoded")
    )
    assert np.array_equal(load_code(shared / "codes/qc/YairMZ/N648_R12.qc").encoder.encode(messages), words)


def test_wimax_scales_its_shifts_and_some_files_shift_left(shared):
    base = shared / "codes/qc/tommasozugno/Hb_r1_2.mat"
    options = {"lift": 24, "shift_rule": "floor"}
    assert load_code(base, **options) == load_code(shared / "codes/alist/NVlabs/wimax_576_0.5.alist")
    assert load_code(base, **options, shift_left=True) == load_code(shared / "codes/alist/aff3ct/WIMAX_288_576.alist")


def test_rates_follow_dependent_rows_and_puncturing(shared):
    assert load_code(shared / "codes/alist/aff3ct/10GBPS-ETHERNET_1723_2048.alist").rate == 1723 / 2048
    assert load_code(shared / "codes/qc/aff3ct/AR4JA_4096_8192.qc").rate == 4096 / 8192
    half = load_code(shared / "codes/qc/NVlabs/5G_bg1.csv", lift=24, base_rows=24, base_columns=46, puncture="0:2Z")
    assert (half.rate, half.notes) == (0.5, ())
