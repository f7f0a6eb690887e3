"""A campaign's checkpoint, interrupted after its first block, and the counts that its seed gives."""

import shutil
from pathlib import Path

from hwemu.faults.campaign.job import Job

COMMAND = (
    "campaign cn regular:3,6,24 --px 0.001 --copies 2 --bsc 0.03 --iterations 4 --frames 1100 --workers 1 --json "
    "--fault alpha0[3]=1 --fault xor_1_0.parity=0 --fault compare_0_0.less=flip"
)
FRAME_ERRORS = {"none": 175, "xor_1_0.parity=0": 394, "alpha0[3]=1": 268, "compare_0_0.less=flip": 175}


def frame_errors(result):
    faults = {fault["fault"]: fault["frame_errors"] for fault in result["faults"]}
    return {"none": result["fault_free"]["frame_errors"], **faults}


def test_a_seed_keeps_its_counts(cli):
    assert frame_errors(cli(*COMMAND.split()).json) == FRAME_ERRORS


def test_a_stored_checkpoint_resumes_where_it_stopped(cli, tmp_path, monkeypatch):
    checkpoint = shutil.copy(Path(__file__).with_name("campaign") / "checkpoint.json", tmp_path)
    pieces = []
    run = Job.run
    monkeypatch.setattr(Job, "run", lambda job, piece, *rest: pieces.append(piece) or run(job, piece, *rest))
    assert frame_errors(cli(*COMMAND.split(), "--checkpoint", checkpoint).json) == FRAME_ERRORS
    assert pieces == [1, 2]
