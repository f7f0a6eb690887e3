"""A running simulation. It takes a cycle's input pins on one pipe, and gives a line of output pins on another."""

import contextlib
import itertools
import os
import re
import select
import signal
import subprocess
import time
from collections.abc import Sequence
from pathlib import Path

from hwemu.errors import RtlFailure

_KEPT = 4096
_MOST_BLOCKS = 64
_MOST_COMPLAINTS = 3
_ROUTINE = re.compile(r"\s*($|in process |from: |instance: |\S*ghdl\S*:error: (assertion|report|simulation) failed)")
"""What GHDL prints after the line that says why it stopped."""


class Link:
    """`{in}` and `{out}` at the end of an argument become the pipes' paths.

    `complaint` matches a line in which the simulator reports a failed assertion or an error of the module's.
    """

    def __init__(
        self, command: Sequence[str], folder: Path | None, timeout: float, complaint: re.Pattern[bytes]
    ) -> None:
        theirs_in, self._send = os.pipe()
        self._receive, theirs_out = os.pipe()
        self._timeout = timeout
        self._printed = b""
        paths = {"{in}": f"/dev/fd/{theirs_in}", "{out}": f"/dev/fd/{theirs_out}"}
        arguments = [next((a.removesuffix(k) + v for k, v in paths.items() if a.endswith(k)), a) for a in command]
        try:
            self._process = subprocess.Popen(
                arguments,
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                pass_fds=(theirs_in, theirs_out),
                start_new_session=True,
            )
        finally:
            os.close(theirs_in)
            os.close(theirs_out)
        assert self._process.stdout is not None
        self._chatter = self._process.stdout.fileno()
        self._poll = select.poll()
        os.set_blocking(self._send, False)
        for end in (self._receive, self._chatter):
            self._poll.register(end, select.POLLIN)
        self.failure: RtlFailure | None = None
        self._complaint = complaint
        self._line = b""
        self.complaints: list[str] = []
        """The first few since it was last cleared."""

    def exchange(self, data: bytes, wanted: int) -> bytes:
        """Send the data and read this many bytes. If there are fewer, `failure` says why."""
        unsent = self._write(memoryview(data))
        received = bytearray()
        deadline = time.monotonic() + self._timeout
        if unsent:
            self._poll.register(self._send, select.POLLOUT)
        while len(received) < wanted and not self.failure:
            ready = dict(self._poll.poll(1000 * min(max(deadline - time.monotonic(), 0), 60)))
            if self._send in ready and not (unsent := self._write(unsent)):
                self._poll.unregister(self._send)
            if self._chatter in ready:
                self._listen()
            if self._receive in ready:
                if not (block := os.read(self._receive, min(wanted - len(received), 1 << 16))):
                    self._fail("stops the simulation")
                received += block
                deadline = time.monotonic() + self._timeout
            elif time.monotonic() >= deadline:
                self._fail(f"hangs (no answer in {self._timeout:g} s)")
        # What the simulation printed before these bytes is in the pipe by now.
        for _ in range(_MOST_BLOCKS):
            if self._chatter not in dict(self._poll.poll(0)) or not self._listen():
                break
        return bytes(received)

    def _write(self, data: memoryview) -> memoryview:
        try:
            return data[os.write(self._send, data) :]
        except BlockingIOError:
            return data
        except BrokenPipeError:
            return data[:0]

    def _listen(self) -> bool:
        if block := os.read(self._chatter, 1 << 16):
            self._printed = (self._printed + block)[-_KEPT:]
            lines, _, rest = (self._line + block).rpartition(b"\n")
            self._line = rest[-_KEPT:]
            for found in itertools.islice(self._complaint.finditer(lines), _MOST_COMPLAINTS - len(self.complaints)):
                self.complaints.append(found[0].decode(errors="replace").strip()[:200])
        else:
            with contextlib.suppress(KeyError):
                self._poll.unregister(self._chatter)
        return bool(block)

    def _fail(self, what: str) -> None:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(0.5)
        self._stop()
        os.set_blocking(self._chatter, False)
        with contextlib.suppress(BlockingIOError):
            while self._listen():
                pass
        self.failure = RtlFailure(what)
        lines = self._printed.decode(errors="replace").splitlines()
        self.failure.said = tuple(line.strip()[:200] for line in lines if not _ROUTINE.match(line))[-4:]

    def _stop(self) -> None:
        if self._process.poll() is None:
            os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()

    def close(self) -> None:
        self._stop()
        os.close(self._send)
        os.close(self._receive)
        assert self._process.stdout is not None
        self._process.stdout.close()
