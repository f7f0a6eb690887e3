import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from hwemu.identify.evidence import Span
from hwemu.identify.search import Trial, explore
from hwemu.identify.shapes import SHAPES, shape_of
from hwemu.identify.stages.scalings import Scaling
from hwemu.identify.survey import bus_ports, evidence_of
from tests.designs import dense_batch
from tests.logs import noiseless_unit


@settings(max_examples=2 * settings().max_examples)
@given(st.integers(0, 2**32), st.booleans())
def test_the_arithmetic_of_the_search_is_that_of_the_gates(seed, hides_new_betas):
    unit = noiseless_unit(seed, names=tuple(kind.name for kind in SHAPES), widest=14, tables=True)
    unit = unit.with_outputs(unit.optional_outputs)
    columns = dense_batch(unit, 300)
    columns |= unit.evaluate(columns)
    ports = bus_ports(unit, [name for name in columns if not (hides_new_betas and name.startswith("new_beta"))])
    arrays = {
        bus: np.vstack([columns[name].T for name in names.values()]).astype(float) for bus, names in ports.items()
    }
    rows = evidence_of(unit, ports, arrays, dict.fromkeys(shape_of(unit).sides, Span(True, ())))
    cube = {name: (getattr(unit.design, name),) for name in (*shape_of(unit).options, "channel_bits")}
    cube["scaling"] = (Scaling(*(getattr(unit.design, name) for name in Scaling._fields)),)
    if "rounding" in cube:
        cube |= {"width": (unit.width,), "gain": (unit.scale / 2**unit.fraction_bits,)}
    (leaf,) = explore(shape_of(unit).stages, Trial(rows, rows), [cube])
    assert leaf.outputs.keys() == rows.outputs.keys()
    assert all((leaf.outputs[bus] == rows.outputs[bus]).all() for bus in rows.outputs)
