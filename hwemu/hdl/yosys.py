"""Running Yosys. Its scripts have no reliable quoting, so users' paths reach them through links with plain names."""

import contextlib
import os
import re
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from hwemu.errors import InputError, ToolError
from hwemu.files import StrPath


class YosysTimeout(ToolError):
    """The time ran out."""


class Yosys:
    """A scratch folder in which scripts run, within one allowance of time. Make it with `open_yosys`."""

    def __init__(self, program: str, folder: Path, timeout: float) -> None:
        self.folder = folder
        self.program, self._timeout, self._deadline = program, timeout, time.monotonic() + timeout
        self._links: dict[str, str] = {}

    def read_command(
        self,
        files: Iterable[StrPath],
        includes: Iterable[Path] = (),
        *,
        sv: bool = True,
        edits: Mapping[Path, str] | None = None,
    ) -> str:
        """The command that reads these files, to be followed by `hierarchy -top`. `include searches their folders.

        `edits` has text to be read in place of a file's own.
        """
        folders: dict[Path, str] = {}
        names = []
        for path in map(Path, files):
            if not path.is_file():
                raise InputError(f"cannot read {path}: it is not a file")
            if path.parent not in folders:
                folders[path.parent] = self.link(path.parent)
            if edits and path in edits:
                names.append(self._alias(path, ".sv"))
                (self.folder / names[-1]).write_text(edits[path], encoding="utf-8")
                continue
            # A file that is reached through its folder also finds the data of its $readmemh there.
            plain = re.fullmatch(r"[A-Za-z0-9_.-]+", path.name)
            names.append(f"{folders[path.parent]}/{path.name}" if plain else self.link(path))
        searched = [f"-I{name}" for name in (*folders.values(), *map(self.link, includes))]
        return " ".join(["read_verilog -defer -noblackbox", *["-sv"] * sv, *searched, *names])

    def run(self, commands: Sequence[str]) -> str:
        """The log of a script. Relative paths are in `folder`. If it fails, ToolError has Yosys's own words."""
        (self.folder / "script.ys").write_text("\n".join([*commands, ""]), encoding="utf-8")
        status, log, complaints = self.call([self.program, "-Q", "-T", "-s", "script.ys"])
        if status:
            errors = [
                line.replace("ERROR: ", "") for line in self.real_names(complaints).splitlines() if "ERROR: " in line
            ]
            raise ToolError(f"Yosys: {errors[0][:300] if errors else f'it stopped with status {status}'}")
        return self.real_names(log)

    def call(self, arguments: Sequence[str]) -> tuple[int, str, str]:
        """The status, the output and the errors of a program that works for Yosys, run in `folder`."""
        environment = os.environ | {"TMPDIR": str(self.folder)}
        with tempfile.TemporaryFile(dir=self.folder) as log, tempfile.TemporaryFile(dir=self.folder) as errors:
            process = subprocess.Popen(
                arguments,
                cwd=self.folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=errors,
                start_new_session=True,
            )
            try:
                process.wait(max(self._deadline - time.monotonic(), 0))
            except subprocess.TimeoutExpired:
                raise YosysTimeout(f"{Path(arguments[0]).name} did not finish within {self._timeout:g} s") from None
            finally:
                if process.returncode is None:
                    os.killpg(process.pid, signal.SIGKILL)  # with the ABC that it may have started
                    process.wait()
            log.seek(0)
            errors.seek(0)
            return process.returncode, log.read().decode(errors="replace"), errors.read().decode(errors="replace")

    def real_names(self, text: str) -> str:
        """Yosys's text, with the user's paths in place of the links."""
        return re.sub(r"hwemu_link\d+_(\.\w+)?", lambda match: self._links.get(match[0], match[0]), text)

    def link(self, target: Path, suffix: str = "") -> str:
        """A plain name, in `folder`, for a user's file or folder."""
        name = self._alias(target, suffix)
        (self.folder / name).symlink_to(target.absolute())
        return name

    def _alias(self, target: Path, suffix: str) -> str:
        name = f"hwemu_link{len(self._links)}_{suffix}"
        self._links[name] = str(target)
        return name


@contextlib.contextmanager
def open_yosys(timeout: float = 600.0) -> Iterator[Yosys]:
    """Yosys in a scratch folder, with `timeout` seconds for all that it is asked."""
    program = shutil.which("yosys")
    if program is None:
        raise ToolError("Yosys is not installed: put `yosys` on the PATH (Debian and Homebrew: the package yosys)")
    with tempfile.TemporaryDirectory(prefix="hwemu-") as folder:
        yield Yosys(str(Path(program).absolute()), Path(folder), timeout)
