"""Who runs the blocks: this process, or others on this machine."""

import contextlib
import math
import os
import pickle
import queue
import subprocess
import sys
import threading
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, NamedTuple, Protocol

from hwemu.errors import HwemuError, InputError, ToolError
from hwemu.simulation.block import run_block
from hwemu.simulation.experiment import Experiment
from hwemu.simulation.packing import Job, brief, pack, unpack

MAX_WORKERS = 1024

_ATTEMPTS = 3
_START = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); import hwemu.simulation.workers as w; w.serve()"
)


class Task(NamedTuple):
    point: int
    experiment: Experiment | Job
    block: int
    frames: int


Results = queue.SimpleQueue[tuple[Task, Any]]
"""Each task with its result, which for an experiment is `Counts`, or with the exception that it raised."""


def run_task(work: Experiment | Job, block: int, frames: int, engine: str | None = None) -> Any:
    return run_block(work, block, frames, engine) if isinstance(work, Experiment) else work.run(block, frames, engine)


def result_of(answer: Any) -> Any:
    """A task's result. If the task failed, this raises its error."""
    if isinstance(answer, MemoryError):
        raise ToolError("a worker ran out of memory; use fewer --workers, or a shorter code")
    if isinstance(answer, BaseException):
        raise answer
    return answer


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


def local_workers(count: int, engine: str | None) -> Workers:
    """So many workers on this machine. A single one needs no process of its own."""
    return ThisProcess(engine) if count == 1 else Processes(count, engine)


class ThisProcess:
    def __init__(self, engine: str | None) -> None:
        self.results: Results = queue.SimpleQueue()
        self._engine = engine

    def slots(self) -> int:
        return 1

    def start(self, task: Task) -> None:
        try:
            self.results.put((task, run_task(task.experiment, task.block, task.frames, self._engine)))
        except MemoryError as error:
            self.results.put((task, error))

    def close(self) -> None:
        pass


class Processes:
    """Plain child processes, each with a thread here that talks to it.

    The libraries' pools each lack something that a run of hours needs:

    - In `concurrent.futures.ProcessPoolExecutor` and in loky, the death of one worker breaks the whole pool and fails
      every task under way. Here only that worker is started again, and its block is retried.
    - Neither sends a task to a chosen worker, so the experiment would be pickled with every block. Here each worker
      is sent it once for each point.
    - Their workers do not end at once when the parent is killed. These do, since their standard input closes.
    - `ProcessPoolExecutor` either forks a process that has threads, or imports the caller's script again, which then
      needs a `__main__` guard. Before Python 3.14 it cannot stop a task that has begun.
    """

    def __init__(self, count: int, engine: str | None) -> None:
        self.results: Results = queue.SimpleQueue()
        self._count = count
        self._engine = engine
        self._tasks: queue.SimpleQueue[Task | None] = queue.SimpleQueue()
        self._threads: list[threading.Thread] = []
        self._children: list[subprocess.Popen[bytes]] = []
        self._lock = threading.Lock()
        self._closed = False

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
        """Feed one worker. Every task gets an answer, if only an error, or the run would wait for it for ever."""
        worker = _Worker(self._spawn, self._engine)
        with contextlib.closing(worker):
            while (task := self._tasks.get()) is not None:
                try:
                    self.results.put((task, worker.run(task)))
                except HwemuError as error:
                    self.results.put((task, error))
                except Exception as error:
                    self.results.put((task, ToolError(f"a worker failed: {brief(error)}")))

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


class _Worker:
    """One child process, which is started again if it dies."""

    def __init__(self, spawn: Callable[[], subprocess.Popen[bytes]], engine: str | None) -> None:
        self._spawn = spawn
        self._engine = engine
        self._child: subprocess.Popen[bytes] | None = None
        self._known: Experiment | Job | None = None

    def run(self, task: Task) -> Any:
        status = None
        for _ in range(_ATTEMPTS):
            try:
                return self._ask(task)
            except (OSError, EOFError, pickle.UnpicklingError):
                status = self.close()
        raise ToolError(
            f"a worker died {_ATTEMPTS} times on one block (status {status}); if memory is short, use fewer --workers"
        )

    def close(self) -> int | None:
        """End the child, and give its exit status."""
        child = self._child
        self._child = None
        self._known = None
        if child is None:
            return None
        with contextlib.suppress(OSError), child:
            pass  # leaving this block closes the child's pipes, and waits for it
        return child.returncode

    def _ask(self, task: Task) -> Any:
        is_new = self._child is None
        try:
            child = self._child = self._child or self._spawn()
        except OSError as error:
            raise ToolError(f"cannot start a worker: {error}") from None
        assert child.stdin and child.stdout
        if is_new:
            _send(child.stdin, sys.path)
        packed = None if task.experiment is self._known else pack(task.experiment)
        _send(child.stdin, (packed, task.block, task.frames, self._engine))
        answer = pickle.load(child.stdout)
        self._known = None if isinstance(answer, BaseException) else task.experiment
        return answer


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def serve() -> None:
    """A worker's life: tasks come on standard input, and its end is the worker's."""
    tasks: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        # The experiment is still packed here, so reading can fail only because the other process has gone.
        try:
            while True:
                tasks.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    warnings.simplefilter("ignore", UserWarning)  # the process that built the experiment has given them
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not land among the answers
    threading.Thread(target=listen, daemon=True).start()
    experiment = None
    while True:
        packed, block, frames, engine = tasks.get()
        try:
            experiment = unpack(packed) if packed else experiment
            assert experiment is not None
            answer = run_task(experiment, block, frames, engine)
        except MemoryError:
            answer = MemoryError()
        except InputError as error:
            answer = InputError(str(error))  # a subclass might not survive pickling
        except Exception as error:
            answer = ToolError(str(error) if isinstance(error, HwemuError) else f"a worker failed: {brief(error)}")
        try:
            _send(answers, answer)
        except OSError:
            os._exit(0)  # an ordinary exit would wait for the thread that holds standard input
