"""A checkpoint of `explore` in format 1, and the result that it came to."""

import json
import shutil
from pathlib import Path

from hwemu.simulation import workers

STORED = Path(__file__).with_name("exploration")
COMMAND = "explore regular:3,6,24 --vary bits=3,4 --target-fer 0.2 --ebn0 2:4 --iterations 3 --scale 3 --workers 1"


def figures(result):
    points = [point for one in result["designs"] + result["baselines"] for point in one["points"]]
    return result["chosen"], [(point["ebn0"], point["frames"], point["frame_errors"]) for point in points]


def test_a_stored_checkpoint_gives_its_result_without_a_frame_being_run(cli, tmp_path, monkeypatch):
    checkpoint = shutil.copy(STORED / "checkpoint.json", tmp_path)
    monkeypatch.delattr(workers, "run_block")
    result = cli(*COMMAND.split(), "--checkpoint", checkpoint, "--json").json
    assert figures(result) == figures(json.loads((STORED / "result.json").read_text()))
