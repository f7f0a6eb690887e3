"""Who runs the blocks: this process, or others on this machine."""

import contextlib
import math
import os
import pickle
import queue
import subprocess
import sys
import threading
from pathlib import Path
from typing import IO, Any, NamedTuple, Protocol

from hwemu.errors import HwemuError, ToolError
from hwemu.simulation.block import Counts, run_block
from hwemu.simulation.experiment import Experiment

MAX_WORKERS = 1024

_ATTEMPTS = 3
_START = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); import hwemu.simulation.workers as w; w.serve()"
)


class Task(NamedTuple):
    point: int
    experiment: Experiment
    block: int
    frames: int


Results = queue.SimpleQueue[tuple[Task, Counts | BaseException]]


class Workers(Protocol):
    results: Results

    def slots(self) -> int:
        """How many tasks to keep under way."""

    def start(self, task: Task) -> None: ...

    def close(self) -> None:
        """Drop the tasks that are under way."""


def cores() -> int:
    """The cores that this process may use, within a container's quota."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with contextlib.suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        count = min(count, math.ceil(quota / period))
    return count


class ThisProcess:
    def __init__(self, engine: str | None) -> None:
        self.results: Results = queue.SimpleQueue()
        self._engine = engine

    def slots(self) -> int:
        return 1

    def start(self, task: Task) -> None:
        try:
            self.results.put((task, run_block(task.experiment, task.block, task.frames, self._engine)))
        except MemoryError as error:
            self.results.put((task, error))

    def close(self) -> None:
        pass


class Processes:
    """Plain child processes, each with a thread here that talks to it.

    Unlike those of `multiprocessing`, they do not run the caller's script again, can be stopped in the middle of a
    block, are replaced if they die, and end with this process even when it is killed.
    """

    def __init__(self, count: int, engine: str | None) -> None:
        self.results: Results = queue.SimpleQueue()
        self._count, self._engine = count, engine
        self._tasks: queue.SimpleQueue[Task | None] = queue.SimpleQueue()
        self._threads: list[threading.Thread] = []
        self._children: list[subprocess.Popen[bytes]] = []
        self._lock, self._closed = threading.Lock(), False

    def slots(self) -> int:
        return self._count

    def start(self, task: Task) -> None:
        self._tasks.put(task)
        if len(self._threads) < self._count:
            thread = threading.Thread(target=self._drive, daemon=True)
            thread.start()
            self._threads.append(thread)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for child in self._children:
                child.kill()
        for _ in self._threads:
            self._tasks.put(None)
        for thread in self._threads:
            thread.join()

    def _drive(self) -> None:
        task, deaths = self._tasks.get(), 0
        while task is not None:
            try:
                child = self._spawn()
            except (OSError, ToolError) as error:
                self.results.put((task, ToolError(f"cannot start a worker: {error}")))
                return
            assert child.stdin and child.stdout
            with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError), child:
                _send(child.stdin, sys.path)
                known = None
                while task is not None:
                    new = None if task.experiment is known else task.experiment
                    _send(child.stdin, (new, task.block, task.frames, self._engine))
                    self.results.put((task, pickle.load(child.stdout)))
                    known, deaths, task = task.experiment, 0, self._tasks.get()
            deaths += 1
            if task is not None and deaths == _ATTEMPTS:
                cause = f"a worker died {deaths} times on one block (status {child.returncode})"
                self.results.put((task, ToolError(f"{cause}; if memory is short, use fewer --workers")))
                return

    def _spawn(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._closed:
                raise ToolError("the run is over")
            # In a session of its own, a worker does not see Ctrl-C: this process decides what becomes of it.
            child = subprocess.Popen(
                [sys.executable, "-P", "-c", _START],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
                start_new_session=True,
            )
            self._children.append(child)
            return child


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def serve() -> None:
    """A worker's life: tasks come on standard input, and its end is the worker's."""
    tasks: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                tasks.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not land among the answers
    threading.Thread(target=listen, daemon=True).start()
    experiment = None
    try:
        while True:
            new, block, frames, engine = tasks.get()
            experiment = new or experiment
            assert experiment is not None
            try:
                _send(answers, run_block(experiment, block, frames, engine))
            except (HwemuError, MemoryError) as error:
                _send(answers, error if isinstance(error, HwemuError) else MemoryError())
    except BrokenPipeError:
        os._exit(0)
    except Exception:
        sys.excepthook(*sys.exc_info())
        os._exit(1)  # an ordinary exit would wait for the thread that holds standard input
