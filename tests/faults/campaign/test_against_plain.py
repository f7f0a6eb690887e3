"""The compiled campaign against a decoder that evaluates the faulty netlist one gate at a time."""

import random
from pathlib import Path

import numpy as np
import pytest

from hwemu import Design
from hwemu.codes import load_code
from hwemu.decoders.lanes import read_lanes
from hwemu.faults import run_campaign
from hwemu.faults.campaign import target
from hwemu.faults.campaign.decoding import NO_FAULT, FaultDecoder
from hwemu.faults.campaign.injection import with_faults
from hwemu.faults.campaign.sharing import Faulty
from hwemu.logic.engine.choice import open_engine
from hwemu.simulation.experiment import Experiment
from tests.decoders.samples import RAGGED, SMALL
from tests.faults.campaign import plain

NODES = Path(__file__).parents[3] / "examples" / "own_nodes" / "nodes.py"
NOISY = {"pa": 0.05, "pc": 0.05, "px": 0.02}

CASES = {
    "check node": ("cn", "flooding", {}),
    "variable node": ("vn", "flooding", {}),
    "layer": ("layer", "layered", {}),
    "check node in a layer": ("cn", "layered", {"format": "ones", "pc": 0.05}),
    "noisy check node": ("cn", "flooding", {"nesting": "random", "format": "sign-magnitude", **NOISY}),
    "noisy variable node": ("vn", "flooding", {"nesting": "random", "vn": "subtract", "self_correct": True, **NOISY}),
    "self-corrected layer": ("layer", "layered", {"bits": 3, "self_correct": True, "pscu": 0.1, "cn": "min1min2"}),
    "kept zeta": ("vn", "flooding", {"zeta": "keep", "nesting": "tree", "posterior_bits": 4}),
    "normalised zeta": ("vn", "flooding", {"zeta": "normalize", "format": "ones"}),
    "normalised totals": ("layer", "layered", {"zeta": "normalize", "format": "ones", "bits": 3, "posterior_bits": 3}),
    "own check node": ("cn", "flooding", {"nodes": NODES}),
    "own node with a memory": ("cn", "flooding", {"nodes": Path(__file__).with_name("damped.py"), "iterations": 3}),
}


def decoder_of(unit, experiment, copies, names, engine):
    node, subject = target.first_copy(unit, experiment, copies)
    faulty = Faulty(node, with_faults(subject, [subject.fault(name) for name in names]))
    return FaultDecoder(experiment, faulty, copies, open_engine(engine))


def some_faults(subject, count, seed):
    """Half are on outputs, where they show at once and often make ζ."""
    chance = random.Random(seed)
    ends = sorted(subject.simulator.ends.intersection(subject.sites))
    nets = chance.sample(subject.sites, count // 2) + chance.sample(ends, count // 2)
    names = [f"{subject.netlist.names[net]}={chance.choice(['0', '1', 'flip'])}" for net in nets]
    first_word = next(iter(subject.netlist.outputs.values()))
    return list(dict.fromkeys([*names, *(f"{subject.netlist.names[first_word[k]]}=1" for k in (0, -1))]))


def check_bits(case, engine, faults, frames):
    unit, schedule, options = CASES[case]
    settings = {"channel": "awgn", "parameter": -1, "scale": 1.5, "iterations": 3, "early_stop": False}
    experiment = Experiment(code=RAGGED, design=Design(**options), schedule=schedule, codewords="random", **settings)
    names = some_faults(target.first_copy(unit, experiment, 2)[1], faults, case)
    decoder = decoder_of(unit, experiment, 2, names, engine)
    sent = plain.frames_of(decoder, experiment, 1, frames)
    seen = set()
    for number, name in [(NO_FAULT, None), *enumerate(names)]:
        hardware = plain.Hardware(RAGGED, Design(**options), unit, 2, name)
        wanted = [plain.outcome(hardware, experiment, *frame)[3] for frame in sent]
        decoder.run(1, frames, [number])
        assert read_lanes(decoder.machine[decoder.schedule.regions["bits"]], frames).tolist() == wanted, name
        seen.add(str(wanted))
    assert len(seen) > 1, "no fault showed"


@pytest.mark.parametrize(
    "case", ["variable node", "layer", "check node in a layer", "noisy check node", "own check node"]
)
def test_each_decision_on_an_irregular_code_is_the_plain_decoders(case):
    check_bits(case, "llvm" if "noisy" in case else "numpy", faults=2, frames=6)


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["llvm", "numpy"])
@pytest.mark.parametrize("case", CASES)
def test_the_same_with_many_faults(case, engine):
    check_bits(case, engine, faults=16, frames=16)


def test_the_counts_are_the_plain_decoders():
    names = ["alpha0[3]=1", "xor_1_0.parity=0", "compare_0_0.less=1", "split_1.g0=flip"]
    settings = {"copies": 2, "snr": -2, "iterations": 4, "count_bits": "message", "frames": 27, "workers": 1}
    campaign = run_campaign("cn", SMALL, faults=names, **settings)
    experiment = campaign.points[0].experiment
    sent = plain.frames_of(decoder_of("cn", experiment, 2, names, "numpy"), experiment, 0, 27)

    def outcomes(fault):
        hardware = plain.Hardware(SMALL, Design(), "cn", 2, fault)
        wrong, solved, iterations = np.array([plain.outcome(hardware, experiment, *frame)[:3] for frame in sent]).T
        return wrong > 0, solved > 0, iterations

    wrong_without = outcomes(None)[0]
    for counts in (campaign.fault_free, *campaign.faults):
        wrong, solved, iterations = outcomes(getattr(counts, "fault", None))
        assert counts.frame_errors == wrong.sum()
        assert (counts.detected_errors, counts.undetected_errors) == ((wrong & ~solved).sum(), (wrong & solved).sum())
        assert counts.iterations == iterations.sum()
        if counts is not campaign.fault_free:
            assert (counts.lost, counts.gained) == ((wrong & ~wrong_without).sum(), (wrong_without & ~wrong).sum())
    for name in ("detected_errors", "undetected_errors", "lost", "gained"):
        assert any(getattr(fault, name) for fault in campaign.faults), name


@pytest.mark.parametrize("options", [{}, {"nesting": "random", "pc": 0.02, "pm": 0.01, "pm_channel": 0.01}])
def test_a_frame_comes_to_the_same_in_whatever_lane_it_is_decoded(options, monkeypatch):
    settings = {"channel": "bsc", "parameter": 0.02, "iterations": 20, "codewords": "random"}
    experiment = Experiment(code=load_code("regular:3,6,48"), design=Design(**options), **settings)
    decoder = decoder_of("cn", experiment, 4, ["alpha0[3]=1", "beta2[3]=0", "beta1[0]=1"], None)
    faults = [NO_FAULT, 0, 1, 2]
    monkeypatch.setattr(decoder, "_is_better_later", lambda *_: False)
    in_place = decoder.run(0, 512, faults)
    monkeypatch.setattr(decoder, "_is_better_later", lambda iteration, *_: iteration == 3)
    for frames in (512, 200):
        for moved, wanted in zip(decoder.run(0, frames, faults), in_place):
            assert (moved == wanted[:, : frames // 8]).all()
    assert in_place.wrong.any(axis=1).all()


@pytest.mark.slow
def test_a_negative_zero_from_a_faulty_layer_is_decided_as_minus():
    check_bits("normalised totals", "numpy", faults=0, frames=100)
