"""An experiment on its way to a worker. What arrives is checked to be what was sent, so no worker runs another."""

import json
import pickle
import zlib
from typing import Any, NamedTuple, Protocol

from hwemu._version import __version__
from hwemu.errors import ToolError
from hwemu.simulation.experiment import Experiment


class Job(Protocol):
    """Work other than an `Experiment` that workers can do in numbered blocks."""

    def to_dict(self) -> dict[str, Any]:
        """Everything that decides its results."""

    def run(self, block: int, frames: int, engine: str | None) -> Any: ...


class Packed(NamedTuple):
    version: str
    description: str
    """The experiment's settings, as JSON."""
    data: bytes


def pack(experiment: Experiment | Job) -> Packed:
    """Raises ToolError if the experiment cannot be sent."""
    try:
        return Packed(__version__, _description(experiment), zlib.compress(pickle.dumps(experiment), 1))
    except Exception as error:
        raise ToolError(f"the experiment cannot be sent to a worker: {brief(error)}") from None


def unpack(packed: Packed) -> Experiment | Job:
    """Raises ToolError, with the cause, unless this process reads it as the sender meant it."""
    if packed.version != __version__:
        raise ToolError(f"a worker has hwemu {__version__}, but this is {packed.version}")
    try:
        experiment: Experiment | Job = pickle.loads(zlib.decompress(packed.data))
        description = _description(experiment)
    except Exception as error:
        raise ToolError(f"a worker cannot read the experiment: {brief(error)}") from None
    if description != packed.description:
        raise ToolError("a worker reads the experiment as another one; install the same hwemu on every machine")
    return experiment


def brief(error: BaseException) -> str:
    """Any error, on one short line."""
    text = str(error).strip().partition("\n")[0]
    return (f"{type(error).__name__}: {text}" if text else type(error).__name__)[:200]


def _description(experiment: Experiment | Job) -> str:
    return json.dumps(experiment.to_dict(), sort_keys=True)
