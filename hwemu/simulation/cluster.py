"""The same blocks on a Dask cluster, which runs again whatever a lost worker held."""

import contextlib
import logging
import queue
import threading
import time
from collections.abc import Callable
from typing import Any

from hwemu.errors import HwemuError, ToolError, shown
from hwemu.simulation.experiment import Experiment
from hwemu.simulation.packing import Job, Packed, brief, pack, unpack
from hwemu.simulation.workers import Results, Task, run_task

_CONNECT_SECONDS = 10
_CLIENT_LOG = logging.getLogger("distributed.client")
_last = threading.local()


class Cluster:
    def __init__(self, address: str, warn: Callable[[str], None]) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise ToolError("--scheduler needs Dask: install hwemu with its extra, as hwemu[cluster]") from None
        try:
            self._client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise ToolError(f"no Dask scheduler answers at {shown(address)}: {brief(error)}") from None
        _CLIENT_LOG.addFilter(_has_no_traceback)
        self.results: Results = queue.SimpleQueue()
        self._warn = warn
        self._threads = -1
        self._asked_at = 0.0
        self._experiments: dict[int, Any] = {}
        self._running: set[Any] = set()

    def slots(self) -> int:
        """Two for each thread, so that none waits for the network. Workers may come and go."""
        if time.monotonic() - self._asked_at > 1:
            try:
                threads = sum(self._client.nthreads().values())
            except Exception as error:
                raise ToolError(f"the Dask scheduler is lost: {brief(error)}") from None
            if not threads and self._threads:
                self._warn("the Dask scheduler has no workers; waiting for one")
            self._threads = threads
            self._asked_at = time.monotonic()
        return 2 * self._threads

    def start(self, task: Task) -> None:
        try:
            if task.point not in self._experiments:
                # A task, unlike scattered data, is made again when the only worker that holds it dies.
                self._experiments[task.point] = self._client.submit(_hold, pack(task.experiment), pure=False)
            experiment = self._experiments[task.point]
            future = self._client.submit(_run, experiment, task.block, task.frames, pure=False)
        except HwemuError:
            raise
        except Exception as error:
            raise ToolError(f"the Dask scheduler is lost: {brief(error)}") from None
        self._running.add(future)
        future.add_done_callback(lambda done: self._collect(task, done))

    def _collect(self, task: Task, future: Any) -> None:
        try:
            self.results.put((task, future.result()))
        except (HwemuError, MemoryError) as error:
            self.results.put((task, error))
        except BaseException as error:
            hint = "the scheduler and every worker must run, with this hwemu installed"
            self.results.put((task, ToolError(f"the Dask cluster failed: {brief(error)}; {hint}")))
        self._running.discard(future)

    def close(self) -> None:
        with contextlib.suppress(Exception):
            self._client.close(timeout=_CONNECT_SECONDS)
        _CLIENT_LOG.removeFilter(_has_no_traceback)


def _has_no_traceback(record: logging.LogRecord) -> bool:
    """Dask logs a lost scheduler at length, and the run then ends with an error of its own."""
    return not record.exc_info


def _unpack_here(packed: Packed) -> Experiment | Job:
    if getattr(_last, "description", None) != (packed.version, packed.description):
        _last.experiment = unpack(packed)
        _last.description = packed.version, packed.description
    experiment: Experiment | Job = _last.experiment
    return experiment


def _run(packed: Packed, block: int, frames: int) -> Any:
    """Each worker unpacks for itself, so that each is checked."""
    return run_task(_unpack_here(packed), block, frames)


def _hold(packed: Packed) -> Packed:
    return packed
