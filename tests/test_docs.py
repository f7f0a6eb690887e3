"""The manual's examples, run in order, a page at a time, in a folder that holds a copy of examples/.

A `pycon` block is a doctest. In a `console` block each `$` line runs, and must print what follows it, where `...`
stands for anything. Its status must be 0 unless the line ends in `# exits N`. A `cd` holds for the rest of its page.
"""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from docs.tools.pictures import PICTURES
from tests.conftest import installed

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")])
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
TOOLS = {
    "iverilog": r"cosim|--rtl|--port-map|prove|cocotb|ci\.sh",
    "pyosys": r"prove|identify.*(--rtl|--port-map)",
    "ghdl": r"vnu|\.vhd",
    "cocotb": "cocotb",
}


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page):
    return re.findall(r"^```(console|pycon)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def run_command(cli, line):
    words = shlex.split(line, comments=True)
    if words[0] == "hwemu" and not {"|", ">", ">>", "&&"} & set(words):
        outcome = cli(*words[1:])
        return outcome.status, outcome.out, outcome.err
    if words[0] == "cd":
        os.chdir(words[1])
        return 0, "", ""
    # As in an activated environment, `python`, `hwemu` and `pytest` are those beside this interpreter.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(["sh", "-c", line], capture_output=True, text=True, env=os.environ | {"PATH": path})
    return done.returncode, done.stdout, done.stderr


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=name_of)
def test_the_examples_run_as_shown(cli, page, tmp_path, monkeypatch):
    commands = "\n".join(
        line for _, text in blocks(page) for line in text.splitlines() if line.startswith(("$", ">>>"))
    )
    if missing := [tool for tool, words in TOOLS.items() if re.search(words, commands) and not installed(tool)]:
        pytest.skip(f"needs {', '.join(missing)}")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTEST_CURRENT_TEST")
    names = {}
    for kind, text in blocks(page):
        if kind == "pycon":
            example = doctest.DocTestParser().get_doctest(text, names, page.name, None, 0)
            assert not doctest.DocTestRunner(optionflags=FLAGS).run(example, clear_globs=False).failed
            names = example.globs
            continue
        for line, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text.replace("\\\n", ""), re.MULTILINE):
            status, out, err = run_command(cli, line)
            assert status == int((re.findall(r"# exits (\d)$", line) or [0])[0]), f"{line}\n{out}{err}"
            matches = (doctest.OutputChecker().check_output(shown, got, FLAGS) for got in (out, err + out, out + err))
            assert not shown.strip() or any(matches), f"{line}\n{err}{out}"


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    links = re.findall(
        r"\]\((?!https?:)([^)#\s]+)", re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.DOTALL)
    )
    assert [link for link in links if not (page.parent / link).exists()] == []


@pytest.mark.parametrize("name", PICTURES)
def test_a_diagram_is_what_its_script_draws(name):
    stored = (ROOT / "docs" / "images" / f"{name}.svg").read_text(encoding="utf-8")
    assert stored == PICTURES[name]().svg(), "run `make pictures`"
