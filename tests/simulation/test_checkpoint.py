import errno
import json
import os
import signal
import subprocess
import sys
import time

import pytest

from hwemu import Design, InputError
from hwemu.codes import load_code
from hwemu.simulation import checkpoint, sweep, workers
from tests.simulation.sweeps import CODE, NAME, counts, run

SWEEP = {"bsc": [0.08, 0.02], "frames": 9000, "frame_errors": 400}


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(checkpoint, "INTERVAL", 0)
    monkeypatch.setattr(sweep, "_PROGRESS_SECONDS", 0)
    return tmp_path / "state.json"


@pytest.fixture
def blocks(monkeypatch):
    """The blocks that are run, as they are run."""
    seen = []
    run_block = workers.run_block
    monkeypatch.setattr(workers, "run_block", lambda *task: seen.append(task) or run_block(*task))
    return seen


def test_a_run_that_is_interrupted_after_every_block_ends_the_same_and_repeats_none(path, blocks):
    expected = counts(run(**SWEEP))
    total = len(blocks)
    for done in range(total, 2 * total):

        def interrupt(_, done=done):
            if len(blocks) > done:
                raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt):
            run(**SWEEP, checkpoint=path, progress=interrupt)
    assert counts(run(**SWEEP, checkpoint=path)) == expected
    assert len(blocks) == 2 * total


def test_a_finished_run_can_be_made_longer_and_wider(path):
    run(bsc=0.02, frames=700, frame_errors=5, checkpoint=path)
    run(bsc=0.02, frames=2000, frame_errors=400, checkpoint=path)
    assert counts(run(**SWEEP, checkpoint=path)) == counts(run(**SWEEP))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"seed": 1}, "its seed is 0, not 1"),
        ({"design": Design(pa=1e-3)}, "its pa is 0.0, not 0.001"),
        ({"design": Design(offset=1)}, "its offset is"),
        ({"code": load_code(f"{NAME},1")}, "its code is another"),
        ({"code": load_code(CODE, puncture=[0])}, "its code is another"),
        ({"bsc": 0.09}, "a point at 0.08, which this sweep lacks"),
        ({"iterations": 11}, "its iterations is 10"),
        ({"scale": 5}, "its scale"),
        ({"codewords": "random"}, "its codewords"),
        ({"count_bits": "message"}, "its count_bits"),
        ({"frames": 99}, "raised but not lowered"),
        ({"frame_errors": 99}, "raised but not lowered"),
    ],
)
def test_the_checkpoint_of_another_experiment_is_refused_and_kept(path, change, cause):
    run(bsc=0.08, frames=100, checkpoint=path)
    before = path.read_bytes()
    with pytest.raises(InputError, match=cause):
        run(**{"bsc": 0.08, "frames": 100, "checkpoint": path} | change)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[:-20], "damaged"),
        (lambda text: text.replace('"blocks": 0', '"blocks": 1'), "checksum"),
        (lambda text: text.replace('"format_version": 1', '"format_version": 2'), "newer hwemu"),
        (lambda text: "my notes\n", "not in the format"),
    ],
)
def test_a_file_that_is_no_sound_checkpoint_is_refused_and_kept(path, damage, cause):
    run(bsc=0.08, frames=100, checkpoint=path)
    path.write_text(text := damage(path.read_text()))
    with pytest.raises(InputError, match=cause):
        run(bsc=0.08, frames=100, checkpoint=path)
    assert path.read_text() == text


@pytest.mark.parametrize("good_saves", [0, 4])
def test_a_full_disk_costs_neither_the_run_nor_the_last_checkpoint(path, monkeypatch, good_saves):
    saves = []
    warned = []

    def fsync(descriptor):
        saves.append(descriptor)
        if len(saves) > good_saves:
            os.ftruncate(descriptor, 10)
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        rates = run(**SWEEP, checkpoint=path, warn=warned.append)
    assert len(warned) == 1 and "No space left" in warned[0]
    assert list(path.parent.iterdir()) == [path] * bool(good_saves)
    assert counts(rates) == counts(run(**SWEEP, checkpoint=path)) == counts(run(**SWEEP))


def test_a_checkpoint_that_cannot_be_written_is_refused_before_the_work(path, blocks):
    path.write_text("")
    with pytest.raises(InputError, match="cannot write"):
        run(**SWEEP, checkpoint=path / "below")
    assert not blocks


def saved_frames(path):
    return json.loads(path.read_text())["points"][0]["whole"]["frames"] if path.exists() else 0


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_signal_leaves_no_worker_and_a_checkpoint_that_resumes(path, number, status):
    # The limits are out of reach, so the signal ends it. Standard error closes only when the workers have gone.
    arguments = [NAME, "--bsc", 0.002, "--iterations", 10, "--frames", 10**12, "--frame-errors", 0, "--workers", 2]
    command = [sys.executable, "-m", "hwemu", "ber", *map(str, arguments), "--checkpoint", path, "--json"]

    def default_interrupt():
        signal.signal(signal.SIGINT, signal.default_int_handler)

    with subprocess.Popen(command, stdout=-1, stderr=-1, text=True, preexec_fn=default_interrupt) as process:
        try:
            while not saved_frames(path) and process.poll() is None:
                time.sleep(0.05)
            process.send_signal(number)
            out, err = process.communicate(timeout=60)
        finally:
            process.kill()
    saved = saved_frames(path)
    assert process.returncode == status and "Traceback" not in err
    if number == signal.SIGINT:
        assert "the same command resumes" in err and json.loads(out)["points"][0]["frames"] == saved

    seen = []

    def until_more(rates):
        seen.append(rates)
        if rates.points[0].frames > saved:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(bsc=0.002, frames=10**12, frame_errors=0, checkpoint=path, progress=until_more)
    assert seen[0].points[0].frames == saved
    assert counts(seen[-1]) == counts(run(bsc=0.002, frames=seen[-1].points[0].frames, frame_errors=0))
