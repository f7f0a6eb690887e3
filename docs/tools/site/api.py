"""A hook of MkDocs that writes a page for each public module. mkdocstrings fills in the names that it lists."""

import importlib
import inspect
import re

import griffe
from mkdocs.structure.files import File

import hwemu

MODULES = ["hwemu", *(f"hwemu.{name}" for name in hwemu._MODULES), "hwemu.properties.strategies"]


def _fenced(docstring: str) -> str:
    """A docstring with its doctests as blocks of code."""
    return re.sub(r"^>>> .*(?:\n.+)*", lambda example: f"```pycon\n{example[0]}\n```", docstring, flags=re.MULTILINE)


class FenceExamples(griffe.Extension):
    def on_instance(self, *, obj, **_):
        if obj.docstring:
            obj.docstring.value = _fenced(obj.docstring.value)


def _home(module, name: str) -> str:
    """Where a public name is defined."""
    thing = getattr(module, name)
    if (inspect.isclass(thing) or inspect.isfunction(thing)) and thing.__module__.startswith("hwemu"):
        return f"{thing.__module__}.{thing.__name__}"
    return f"{module.__name__}.{name}"


def _page(module_name: str) -> str:
    module = importlib.import_module(module_name)
    parts = [f"# {module_name}", _fenced(inspect.getdoc(module) or "")]
    for name in module.__all__:
        if not inspect.ismodule(getattr(module, name)):
            parts.append(f"::: {_home(module, name)}")
    return "\n\n".join(parts) + "\n"


def on_files(files, config):
    index = "# Python\n\n[The Python API](../../python-api.md) says where to start.\n\n"
    for name in MODULES:
        files.append(File.generated(config, f"reference/python/{name}.md", content=_page(name)))
        index += f"- [`{name}`]({name}.md)\n"
    files.append(File.generated(config, "reference/python/index.md", content=index))
    return files
