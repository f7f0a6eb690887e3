"""Running an outside program: without a shell, with a limit on its time, and with no child left behind."""

import os
import signal
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from hwemu.errors import ToolError


class OutOfTime(ToolError):
    """The time that was allowed ran out."""


class Finished(NamedTuple):
    status: int
    output: bytes
    errors: str


def run_tool(
    command: Sequence[str | Path], folder: Path, seconds: float, environment: Mapping[str, str] | None = None
) -> Finished:
    """Run a program in a scratch folder, which also takes its temporary files. Raises OutOfTime."""
    with subprocess.Popen(
        command,
        cwd=folder,
        env={**os.environ, "TMP": ".", "TMPDIR": ".", "TEMP": ".", **(environment or {})},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
    ) as process:
        try:
            output, errors = process.communicate(timeout=max(seconds, 0))
        except subprocess.TimeoutExpired:
            raise OutOfTime(f"{Path(command[0]).name} did not finish within {seconds:g} s") from None
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
    return Finished(process.returncode, output, errors.decode(errors="replace"))
