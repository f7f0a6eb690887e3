import json
import subprocess
import sys

import pytest

import hwemu
from tests.released import surface

RECORD = json.loads(surface.RECORD.read_text())


def gone(now, keys):
    return [
        (key, item) for key in keys for item in [None, *RECORD[key]] if key not in now or item not in [None, *now[key]]
    ]


def test_no_public_name_or_argument_has_gone():
    assert gone(surface.python_names(), [key for key in RECORD if key.startswith("hwemu.")]) == []


def test_no_flag_has_gone():
    assert gone(surface.flags(), [key for key in RECORD if key.startswith("hwemu ") and "--json" not in key]) == []


@pytest.mark.parametrize(
    "command", [pytest.param(name, marks=pytest.mark.needs(*tools)) for name, (_, tools) in surface.COMMANDS.items()]
)
def test_no_json_key_has_gone(command):
    assert gone(surface.json_keys(command), [f"hwemu {command} --json"]) == []


def test_every_public_name_and_command_is_on_record():
    assert set(surface.python_names()) <= set(RECORD)
    assert set(hwemu.cli._COMMANDS) <= set(surface.COMMANDS)


def test_help_loads_no_heavy_library():
    script = "import sys, hwemu.cli; hwemu.cli.run(['--help']); sys.exit(any(m in sys.modules for m in sys.argv[1:]))"
    heavy = ["numpy", "scipy", "matplotlib", "hypothesis", "llvmlite", "jinja2"]
    outcome = subprocess.run([sys.executable, "-c", script, *heavy], capture_output=True, text=True)
    assert outcome.returncode == 0
    assert all(f"  {name} " in outcome.stdout for name in hwemu.cli._COMMANDS)


def test_the_version_and_completion(cli, monkeypatch):
    assert cli("--version").out == f"hwemu {hwemu.__version__}\n"
    words = {"_HWEMU_COMPLETE": "complete_bash", "COMP_WORDS": "hwemu vectors cn --nest", "COMP_CWORD": "3"}
    for name, value in words.items():
        monkeypatch.setenv(name, value)
    assert subprocess.run([sys.executable, "-m", "hwemu"], capture_output=True, text=True).stdout == "--nesting\n"
