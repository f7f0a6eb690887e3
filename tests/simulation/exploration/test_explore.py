import sys

import pytest

from hwemu import Design, InputError
from hwemu.codes import load_code
from hwemu.simulation import error_rates, explore, workers

CODE = load_code("regular:3,6,48")
DESIGN = Design(iterations=5)
SMALL = {"vary": {"offset": [0, 1]}, "target_fer": 0.1, "ebn0": (2, 5), "frame_errors": 40, "workers": 1}


@pytest.fixture(scope="module")
def found():
    return explore(CODE, DESIGN, **SMALL)


def test_each_point_has_the_counts_that_ber_gives(found):
    one = found.designs[1]
    for crossing, design, decoder in ((one.crossing, one.design, "fixed"), (one.baseline, DESIGN, "float-bp")):
        values = [point.value for point in crossing.points]
        rates = error_rates(CODE, design, ebn0=values, decoder=decoder, frames=400, frame_errors=40, workers=1)
        counts = [(point.frames, point.frame_errors) for point in rates.points]
        assert [(point.frames, point.frame_errors) for point in crossing.points] == counts
    assert one.loss == one.ebn0 - one.baseline.ebn0
    assert one.loss_interval[0] < one.loss < one.loss_interval[1]


def test_an_exploration_that_is_interrupted_often_ends_the_same_and_repeats_no_block(found, tmp_path, monkeypatch):
    blocks = []
    run_block = workers.run_block
    monkeypatch.setattr(workers, "run_block", lambda *task: blocks.append(task[:3]) or run_block(*task))
    monkeypatch.setattr(sys.modules[explore.__module__], "_PROGRESS_SECONDS", 0)
    limits = [1, 9, 30]

    def interrupt(_):
        if limits and len(blocks) >= limits[0]:
            limits.pop(0)
            raise KeyboardInterrupt

    settings = SMALL | {"checkpoint": tmp_path / "state.json", "progress": interrupt}
    while limits:
        with pytest.raises(KeyboardInterrupt):
            explore(CODE, DESIGN, **settings)
    assert explore(CODE, DESIGN, **settings).to_dict() == found.to_dict()
    assert len(blocks) == len(set(blocks))
    blocks.clear()
    assert explore(CODE, DESIGN, **settings, minimize="memory").finished and not blocks
    with pytest.raises(InputError, match="another exploration: its seed is 0, not 1"):
        explore(CODE, DESIGN, **settings, seed=1)


@pytest.mark.slow
def test_the_workers_do_not_change_the_result(found):
    assert explore(CODE, DESIGN, **SMALL | {"workers": 2}).to_dict() == found.to_dict()


def test_a_pruned_design_does_not_reach_the_target_when_it_is_searched():
    settings = SMALL | {"vary": {"offset": [0, 7]}, "scale": 5.5, "baseline": False, "target_fer": 0.03}
    pruned, searched = (explore(CODE, DESIGN, **settings, prune=prune).designs for prune in (True, False))
    assert [one.status for one in searched] == ["reached", "not-reached"]
    assert [one.status for one in pruned] == ["reached", "pruned"]
    assert searched[0].ebn0 == pruned[0].ebn0


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"vary": {}}, "give an option"),
        ({"vary": {"bits": 4}}, "must be a list"),
        ({"vary": {"bits": []}}, "from 1 to 500 values"),
        ({"vary": {"offset": range(10**12)}}, "from 1 to 500 values"),
        ({"vary": {"scale": [1], "channel_scale": [2]}}, "twice"),
        ({"design": "p1"}, "must be a Design"),
        ({"ebn0": [1, float("nan")]}, "ebn0"),
    ],
)
def test_bad_settings_are_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        explore(CODE, **SMALL | settings)
