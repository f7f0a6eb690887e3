"""Running a stored vector set through RTL."""

from pathlib import Path

from hwemu.cosim.decoder import cosim_decoder
from hwemu.cosim.replay import replay
from hwemu.cosim.result import CosimResult
from hwemu.files import StrPath
from hwemu.hdl.sources import Rtl
from hwemu.progress import Progress
from hwemu.units.rtl.bound import Bound
from hwemu.units.rtl.legal import with_ties
from hwemu.units.values import Batch
from hwemu.vectors.manifest import read_manifest
from hwemu.vectors.vector_set import VectorSet


def cosim(
    folder: StrPath | VectorSet, rtl: Rtl | None = None, *, seed: int = 0, progress: Progress | None = None
) -> CosimResult:
    """Run a vector set through RTL in a simulator, and compare every output.

    Args:
        folder: The set's folder, or what `write_vectors` returned.
        rtl: The module. By default, the unit's model in `rtlmodels/`.
        seed: Chooses the stalls on valid and ready.
        progress: Called with the work done and the work in all.

    Returns:
        The verdict and the first mismatches. RTL that hangs or breaks its protocol gives a `failure`.

    Raises:
        InputError: The set is damaged, or the module's ports do not fit it.
        ToolError: There is no simulator, or the RTL does not compile.

    ```python
    result = cosim("golden/adder", Rtl("my_adder.sv"))
    assert result.passed, result.first_mismatches
    ```
    """
    if isinstance(folder, VectorSet):
        folder = folder.folder
    if read_manifest(Path(folder)).get("unit") == "decoder":
        return cosim_decoder(Path(folder), rtl or Rtl(), seed=seed, progress=progress)
    stored = VectorSet.open(folder)
    bound = Bound.open(stored.unit, rtl)
    tied = bound.binding.tied
    extra = bound.unit.outputs.keys() - stored.unit.outputs.keys()

    def as_sent(inputs: Batch, expected: Batch) -> tuple[Batch, Batch]:
        """The model supplies what the set does not hold: the outputs for tied inputs, and optional outputs."""
        if not tied and not extra:
            return inputs, expected
        inputs = with_ties(inputs, tied)
        return inputs, bound.unit.evaluate(inputs) | ({} if tied else expected)

    batches = (as_sent(*batch) for batch in stored.batches())
    return replay(bound, batches, stored.count, rtl, seed=seed, progress=progress)
