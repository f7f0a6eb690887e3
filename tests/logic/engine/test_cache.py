"""Compiled code on disk. Each run below forgets what this process has compiled, as a new process would."""

import threading

import numpy as np
import pytest

from hwemu import Design
from hwemu.decoders import Decoder
from hwemu.logic.engine import cache, compiled, kernel
from tests.decoders.engines import NUMPY, REGULAR, any_gamma, assert_same


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HWEMU_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(kernel, "_PATIENCE", 0)
    yield tmp_path / "cache"
    compiled._kernel.cache_clear()


def assert_decodes(design):
    compiled._kernel.cache_clear()
    gamma = any_gamma(design, 8, REGULAR.n)
    results = [Decoder(REGULAR, design, engine=engine).decode(gamma, iterations=3) for engine in ("llvm", NUMPY)]
    assert_same(*results)


def test_a_second_process_neither_traces_nor_compiles(folder, monkeypatch):
    assert_decodes(Design())
    monkeypatch.delattr(kernel, "trace")
    assert_decodes(Design())


def test_another_design_gets_its_own_code(folder):
    for options in ({}, {"offset": 1}, {"offset": 2}, {"beta_table": [0, 1, 1, 2]}, {"beta_table": [0, 1, 2, 2]}):
        assert_decodes(Design(**options))


def test_an_edited_nodes_file_gets_its_own_code(folder, write):
    for limit in (3, 4):
        body = f"[clip(a, -{limit}, {limit}) for a in alpha[::-1]]"
        assert_decodes(
            Design(nodes=write("nodes.py", f"from hwemu.fixed import clip\ndef check(alpha): return {body}"))
        )


def test_damaged_entries_are_made_again(folder):
    assert_decodes(Design())
    entries = sorted(folder.iterdir())
    sound = [entry.read_bytes() for entry in entries]
    flipped = bytearray(sound[2])
    flipped[len(flipped) // 2] ^= 1
    for entry, damaged in zip(entries, [b"", sound[1][:-1], flipped, sound[4]]):
        entry.write_bytes(damaged)
    assert [cache.fetch(entry.stem) for entry in entries[:4]] == [None] * 4
    assert_decodes(Design())
    assert any(cache.fetch(entry.stem) for entry in entries[:4])


def test_a_reader_sees_one_of_two_writers_whole(folder):
    codes = [np.random.default_rng(seed).bytes(200_000) for seed in range(2)]
    cache.keep("key", codes[0])
    writers = [threading.Thread(target=lambda own=own: [cache.keep("key", own) for _ in range(40)]) for own in codes]
    for writer in writers:
        writer.start()
    seen = {cache.fetch("key") for _ in range(100)}
    for writer in writers:
        writer.join()
    assert seen <= set(codes)
    assert [entry.name for entry in folder.iterdir()] == ["key.kernel"]


def test_a_folder_that_cannot_be_used_is_named_once(folder, capsys):
    folder.write_text("a file")
    assert_decodes(Design())
    assert capsys.readouterr().err.count(f"compiled code is not kept in {folder}") == 1


def test_code_is_not_taken_from_a_folder_that_anyone_may_write(folder, capsys):
    cache.keep("key", b"code")
    folder.chmod(0o777)
    cache._opened.cache_clear()
    assert cache.fetch("key") is None
    assert "another user may write there" in capsys.readouterr().err
