import sys
import types

import pytest

from hwemu import Design, ToolError
from hwemu.simulation.experiment import Experiment
from hwemu.simulation.packing import pack, unpack
from tests.simulation.sweeps import CODE, run

EXPERIMENT = Experiment(code=CODE, design=Design(offset=1), channel="bsc", parameter=0.05)


def test_a_worker_with_another_version_is_refused():
    with pytest.raises(ToolError, match=r"but this is 0\.0\.0"):
        unpack(pack(EXPERIMENT)._replace(version="0.0.0"))


def test_a_worker_that_loses_a_part_of_the_design_does_not_run():
    plain = Experiment(code=CODE, channel="bsc", parameter=0.05)
    assert unpack(pack(EXPERIMENT)) == EXPERIMENT
    with pytest.raises(ToolError, match="as another one"):
        unpack(pack(EXPERIMENT)._replace(data=pack(plain).data))


def test_what_a_worker_cannot_import_is_named(monkeypatch):
    module = types.ModuleType("only_in_this_process")
    module.Mine = type("Mine", (Design,), {"__module__": module.__name__})
    monkeypatch.setitem(sys.modules, module.__name__, module)
    with pytest.raises(ToolError, match=r"cannot read the experiment: .*No module named 'only_in_this_process'"):
        run(module.Mine(), bsc=0.05, workers=2)


def test_what_cannot_be_pickled_ends_the_run():
    class Local(Design):
        pass

    with pytest.raises(ToolError, match=r"cannot be sent to a worker: .*Local"):
        run(Local(), bsc=0.05, workers=2)
