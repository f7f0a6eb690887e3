"""What programs may rely on: public names and their arguments, flags, and JSON keys.

`python -m tests.released.surface` adds what is new to surface.json. It never removes anything.
"""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import shlex
import tempfile
from pathlib import Path

import typer.main

import hwemu
from hwemu import cli

RECORD = Path(__file__).with_name("surface.json")
EXAMPLES = Path(__file__).parents[2] / "examples"
MODULES = ["hwemu", *(f"hwemu.{name}" for name in hwemu._MODULES), "hwemu.properties.strategies"]

# Run in this order in one folder, each with the outside tools that it needs.
COMMANDS = {
    "vectors": ("vectors adder --count 50 --coverage -o set", ()),
    "vectors decoder": ("vectors decoder --count 3 -o decoder", ()),
    "cosim": ("vectors adder --count 50 -o set; cosim set --rtl {examples}/own_rtl/my_adder.sv", ("iverilog",)),
    "explain": ("explain adder x=1 y=2", ()),
    "check": ("check {examples}/logs/cn.log --unit cn --bits 5 --zeta keep", ()),
    "identify": ("identify {examples}/logs/cn.log --unit cn -o design.toml", ()),
    "export": ("export xor -o xor.v", ()),
    "prove": ("prove adder --rtl {examples}/own_rtl/my_adder.sv", ("iverilog", "pyosys")),
    "verify": ("verify --unit adder --only highly-symmetric", ()),
    "de": ("de --bsc 0.03 --pa 1e-3", ()),
    "threshold": ("threshold bsc --target 1e-5 --tolerance 1e-3", ()),
    "region": ("region bsc --vary pa --points 4", ()),
    "faults": ("faults adder --gate-rate 1e-4 --nets flip --harden sign --curve", ()),
    "campaign": ("campaign cn regular:2,4,16 --copies 1 --bsc 0.01 --fault alpha0[3]=1 --workers 1", ()),
    "code": ("code regular:3,6,96", ()),
    "decode": ("decode {examples}/decoder/code.txt {examples}/decoder/frames.csv", ()),
    "ber": ("ber regular:3,6,96 --bsc 0.05 --frames 100 --iterations 5 --workers 1", ()),
    "explore": (
        "explore regular:3,6,24 --vary bits=4 --target-fer 0.2 --ebn0 2:4 --iterations 3 --scale 4 --workers 1",
        (),
    ),
}
# Objects whose keys are data, such as values or the names of nets, or are listed elsewhere, as a design's are.
_OPEN = {
    "design",
    "error_distribution",
    "shares",
    "readings",
    "corners",
    "variable_degrees",
    "check_degrees",
    "degrees",
    "options",
}


def _arguments(function):
    """Those that may be given by position come with their place."""
    try:
        parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    except (TypeError, ValueError):
        return []
    named = [
        (i, p)
        for i, p in enumerate(parameters)
        if not p.name.startswith("_") and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
    ]
    return [f"{p.name}@{i}" if p.kind <= p.POSITIONAL_OR_KEYWORD else p.name for i, p in named]


def python_names():
    found = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            found[path] = _arguments(thing) if callable(thing) else []
            if inspect.isclass(thing):
                fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
                own = [member for base in thing.__mro__ if base.__module__.startswith("hwemu") for member in vars(base)]
                for member in (member for member in dict.fromkeys(fields + own) if not member.startswith("_")):
                    value = getattr(thing, member, None)
                    found[path] += [f".{member}"]
                    if inspect.isroutine(value) and callable(value):
                        found[path] += [f".{member}({argument})" for argument in _arguments(value)]
    return found


def flags():
    found = {}
    for name in COMMANDS:
        words = name.split()
        command = typer.main.get_command(cli._app(words)).commands[words[0]]
        found[f"hwemu {name}"] = [f for p in command.params for f in (*p.opts, *p.secondary_opts) if f.startswith("-")]
    return found


def _keys(value, path=""):
    if isinstance(value, list):
        return [key for item in value[:1] for key in _keys(item, f"{path}[]")]
    if not isinstance(value, dict) or path.rpartition(".")[2] in _OPEN:
        return []
    return [key for name, item in value.items() for key in (f"{path}.{name}", *_keys(item, f"{path}.{name}"))]


def json_keys(name):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for line in COMMANDS[name][0].split("; "):
            arguments = [word.replace("{examples}", str(EXAMPLES)) for word in shlex.split(line)]
            with contextlib.redirect_stdout(io.StringIO()) as out:
                assert cli.run([*arguments, "--json"]) in (0, 1), line
    return {f"hwemu {name} --json": _keys(json.loads(out.getvalue()))}


if __name__ == "__main__":
    record = json.loads(RECORD.read_text()) if RECORD.exists() else {}
    for part in (python_names(), flags(), *map(json_keys, COMMANDS)):
        for key, items in part.items():
            record[key] = list(dict.fromkeys([*record.get(key, []), *items]))
    lines = [f"{json.dumps(key)}: {json.dumps(items)}" for key, items in sorted(record.items())]
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")
