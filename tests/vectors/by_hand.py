"""Running a set's bench by the commands in its own header."""

import re
import subprocess

from hwemu.units.rtlmodels import model_folder

MODELS = " ".join(map(str, sorted(model_folder().glob("*.sv"))))
_QUICK_BUILD = "-MAKEFLAGS OPT_FAST=-O0 -MAKEFLAGS OPT_GLOBAL=-O0"


def documented(folder, tool):
    text = (folder / ("tb.vhd" if tool == "ghdl" else "tb.sv")).read_text().replace("&&\n//   ", "&& ")
    return next(line for line in re.findall(r"(?m)^(?://|--) \$ (.*)", text) if tool in line)


def shell(folder, command):
    """The exit status, and all that was printed."""
    done = subprocess.run(command, shell=True, cwd=folder, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    return done.returncode, done.stdout


def run_bench(folder, tool, rtl, seconds=600):
    rtl = f"{_QUICK_BUILD} {rtl}" if tool == "verilator" else rtl
    return shell(folder, documented(folder, tool).replace("RTL", rtl).replace(" 600 ", f" {seconds} "))


def assert_verdict(outcome, words):
    status, printed = outcome
    assert words in printed
    assert (status == 0) == words.startswith("PASS")
    assert (status == 0) == ("PASS" in printed)


def _last_line(change):
    def damage(path):
        *lines, last = path.read_text().splitlines(keepends=True)
        path.write_text("".join(lines) + change(last))

    return damage


DAMAGES = {
    "missing": lambda path: path.unlink(),
    "empty": lambda path: path.write_text(""),
    "a line short": _last_line(lambda line: ""),
    "a digit short": _last_line(lambda line: line[1:]),
    "a digit long": _last_line(lambda line: line.strip() + "0\n"),
    "a line long": _last_line(lambda line: line * 2),
    "an x": _last_line(lambda line: "X" + line[1:]),
}
HARMLESS = {
    "CRLF": lambda path: path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n")),
    "upper case": lambda path: path.write_text(path.read_text().upper()),
    "no last newline": _last_line(str.strip),
    "a blank line": _last_line(lambda line: line + "\n"),
}
