"""Whole campaigns: their faults, their frames, their workers and their checkpoints."""

import json

import numpy as np
import pytest

from hwemu import CheckNode, Design, InputError, make_unit
from hwemu.codes import load_code
from hwemu.faults import run_campaign, study_faults
from hwemu.faults.campaign import job
from hwemu.faults.campaign.injection import representative
from hwemu.faults.subject import NetFault, Subject
from hwemu.simulation import error_rates
from hwemu.units.rtl.legal import uniform
from tests.decoders.samples import RAGGED

CODE = load_code("regular:2,4,16")
DESIGN = Design(bits=3)
SETTINGS = {"copies": 2, "bsc": 0.04, "iterations": 4, "frames": 600, "workers": 1}


def run(**changes):
    return run_campaign("cn", CODE, DESIGN, **SETTINGS | changes)


@pytest.fixture(scope="module")
def whole():
    return run()


def test_the_faults_are_those_of_a_fault_study(whole):
    ranking = study_faults(CheckNode(DESIGN, degree=4)).with_nets("stuck-at").nets
    by_name = {fault.fault: fault for fault in whole.faults}
    assert sorted(by_name) == sorted([*(fault.fault for fault in ranking.faults), *ranking.undetectable])
    assert ranking.undetectable
    for name in ranking.undetectable:
        assert (by_name[name].lost, by_name[name].gained, by_name[name].verdict) == (0, 0, "harmless")
        assert by_name[name].iterations == whole.fault_free.iterations
    assert whole.fault_free.frame_errors > 20


@pytest.mark.parametrize("name", ["cn", "vn", "layer"])
def test_faults_that_share_a_run_give_the_same_outputs(name):
    unit = make_unit(name, DESIGN, degree=3)
    subject = Subject(unit, unit.netlist())
    planes = unit.planes(uniform(unit.inputs, 2048, 0, {}))

    def outputs(net, level):
        change = {"flips": {net: (1 << 2048) - 1}} if level is None else {"stuck": {net: level}}
        values = subject.simulator.values(planes, 2048, **change)
        return [values[end] for end in sorted(subject.simulator.ends)]

    faults = [NetFault(net, level) for net in subject.sites for level in (0, 1, None)]
    collapsed = [fault for fault in faults if representative(subject, fault) != fault]
    assert len(collapsed) > 20
    for fault in collapsed:
        assert outputs(*fault) == outputs(*representative(subject, fault)), subject.spell(fault)


def test_a_fault_has_the_same_counts_alone_as_among_all(whole):
    some = whole.faults[::90]
    assert run(faults=[fault.fault for fault in some]).faults == some


@pytest.mark.parametrize(("unit", "options"), [("cn", {"stop": "before"}), ("vn", {}), ("layer", {})])
def test_the_fault_free_run_has_the_error_rate_of_ber(unit, options):
    settings = {"snr": 2, "iterations": 3, "frames": 4000, "workers": 1}
    fault = {"cn": "alpha0[0]=0", "vn": "gamma[0]=0", "layer": "beta0[0]=0"}[unit]
    design = Design(bits=3, schedule="layered" if unit == "layer" else "flooding", **options)
    ours = run_campaign(unit, RAGGED, design, copies=3, faults=fault, **settings).fault_free
    (theirs,) = error_rates(RAGGED, design, codewords="random", frame_errors=0, **settings).points
    assert abs(ours.fer - theirs.fer) < 4 * np.sqrt(2 * theirs.fer * (1 - theirs.fer) / 4000)
    assert ours.mean_iterations == pytest.approx(theirs.mean_iterations, rel=0.05)


def test_two_workers_give_the_counts_of_one(whole):
    assert run(workers=2).to_dict() == whole.to_dict()


def interrupt_after(pieces):
    def progress(done, total):
        if done == pieces:
            raise KeyboardInterrupt

    return progress


@pytest.mark.parametrize("pieces", [1, 3])
def test_an_interrupted_campaign_resumes_with_the_same_counts(whole, tmp_path, monkeypatch, pieces):
    path = tmp_path / "state.json"
    with pytest.raises(KeyboardInterrupt):
        run(checkpoint=path, progress=interrupt_after(pieces))
    done = []
    original = job.Job.run
    monkeypatch.setattr(job.Job, "run", lambda self, piece, *rest: done.append(piece) or original(self, piece, *rest))
    assert run(checkpoint=path).to_dict() == whole.to_dict()
    assert done[0] == pieces
    done.clear()
    assert run(checkpoint=path).to_dict() == whole.to_dict()
    assert not done


def test_a_checkpoint_takes_more_frames_and_more_points(tmp_path):
    settings = {"faults": ["alpha0[2]=1", "alpha1[0]=0"], "checkpoint": tmp_path / "state.json"}
    for more in ({"frames": 100}, {"frames": 700}, {"frames": 1100, "bsc": [0.02, 0.04]}):
        assert run(**settings, **more).to_dict() == run(**settings | more | {"checkpoint": None}).to_dict()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"copies": 4}, "its copies is 2, not 4"),
        ({"seed": 1}, "its seed is 0, not 1"),
        ({"bsc": 0.05}, "a point at 0.04"),
        ({"faults": "alpha0[2]=0"}, "other faults"),
        ({"frames": 10}, "raised but not lowered"),
    ],
)
def test_the_checkpoint_of_another_campaign_is_refused_and_kept(tmp_path, change, message):
    settings = {"faults": "alpha0[2]=1", "checkpoint": tmp_path / "state.json"}
    run(**settings)
    before = json.loads(settings["checkpoint"].read_text())
    with pytest.raises(InputError, match=message):
        run(**settings | change)
    assert json.loads(settings["checkpoint"].read_text()) == before


def test_one_inverted_sign_gate_on_mackays_code(shared):
    """An independent trial lost no frame with 504 check units, 72% with 42, and nearly all with 8.

    It names neither the gate nor the variable node's form, which move the middle figure by 20 points.
    """
    code = load_code(shared / "codes/alist/aff3ct/MACKAY_504_1008.alist")
    settings = {"bsc": 0.03, "faults": "xor_0_3.parity=flip", "workers": 1}
    few, some, most = (run_campaign("cn", code, copies=copies, **settings).faults[0] for copies in (504, 42, 8))
    assert few.fer < 0.01
    assert 0.5 < some.fer < 0.9
    assert most.fer > 0.98
