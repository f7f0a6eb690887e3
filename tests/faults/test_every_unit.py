"""Studies of the units that have no rule of their own, against a plain count over all their inputs."""

import itertools
import math
from pathlib import Path

import numpy as np
import pytest

from hwemu import CheckNode, Design, InputError, VariableNode
from hwemu.faults import density_inputs, study_faults
from hwemu.units import Layer, Minima, Subtractor
from hwemu.units.values import nth_patterns

NARROW = Design(bits=2, posterior_bits=3)
OWN = """
from hwemu.fixed import minimum, others

def check(alpha):
    return [minimum([abs(rest[0]), abs(rest[1]) >> 1]) for rest in others(alpha)]
"""


def counted(unit):
    """Each output's error probability, from every combination of data and noise."""
    ports = list(unit.inputs.values())
    columns = [
        np.array(list(itertools.permutations(p.values))) if p.kind == "order" else nth_patterns(p, np.arange(p.size))
        for p in ports
    ]
    places = np.indices([len(column) for column in columns]).reshape(len(ports), -1)
    batch = {port.name: column[place] for port, column, place in zip(ports, columns, places)}
    faults = [port for port in ports if port.kind in ("error", "flip")]
    weights = math.prod(np.where(batch[p.name] == 0, 1 - p.rate, p.rate / (p.size - 1)) for p in faults)
    noisy = unit.evaluate(batch)
    quiet = unit.evaluate(batch | {port.name: np.zeros_like(batch[port.name]) for port in faults})
    return {name: weights[noisy[name] != quiet[name]].sum() / weights.sum() for name in unit.outputs}


@pytest.mark.parametrize(
    "unit",
    [
        Subtractor(NARROW.replace(pa=0.1)),
        Minima(NARROW.replace(pc=0.1, px=0.2), degree=3),
        Minima(NARROW.replace(pc=0.1, nesting="random"), degree=3),
        Layer(NARROW.replace(px=0.1, pc=0.1), degree=3),
        VariableNode(NARROW.replace(pa=0.1), degree=1).with_outputs(["decision"]),
    ],
    ids=str,
)
def test_a_study_is_the_count_over_all_inputs(unit):
    study = study_faults(unit).with_nets()
    assert {name: errors.error_probability for name, errors in study.outputs.items()} == pytest.approx(counted(unit))
    assert study.nets.faults


def test_a_users_node_need_not_treat_its_edges_alike(tmp_path: Path):
    (tmp_path / "nodes.py").write_text(OWN)
    unit = CheckNode(Design(bits=3, pc=0.1, nesting="random", nodes=tmp_path / "nodes.py"), degree=3)
    found = {name: errors.error_probability for name, errors in study_faults(unit).outputs.items()}
    assert found == pytest.approx(counted(unit))


def test_density_evolution_feeds_any_unit_that_takes_messages():
    theirs, ours = (density_inputs(unit, bsc=0.03, iteration=2).given[0] for unit in (CheckNode(), Minima()))
    assert (theirs.table[1] == ours.table[1]).all()
    for unit in (Layer(), Subtractor()):
        with pytest.raises(InputError, match="independent messages"):
            density_inputs(unit, bsc=0.03)
