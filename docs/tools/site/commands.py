"""A hook of MkDocs that writes a page for each command, from the declarations that `--help` prints."""

import html
import re

import typer
from mkdocs.structure.files import File

from hwemu import cli
from hwemu.cli.help import Groups

DESIGN_GROUPS = "Design options"
"""Most commands have the groups whose titles start so. They are listed once, on a page of their own."""


def _commands():
    names = [*cli._COMMANDS]
    names.insert(names.index("vectors") + 1, "vectors decoder")
    for name in names:
        words = name.split()
        yield name, typer.main.get_command(cli._app(words)).commands[words[0]]


def _groups(command) -> Groups:
    return command.groups(typer.Context(command))


def _literal(text: str) -> str:
    return re.sub(r"([*_\[\]$])", r"\\\1", html.escape(text, quote=False))


def _sections(groups: Groups) -> str:
    lines = []
    for title, records in groups.items():
        lines.append(f"## {title}\n")
        for flag, meaning in records:
            lines.append(f"`{flag}`\n:   {_literal(meaning)}\n")
    return "\n".join(lines)


def _page(name: str, command) -> str:
    groups = _groups(command)
    own = {title: records for title, records in groups.items() if not title.startswith(DESIGN_GROUPS)}
    usage = " ".join(command.collect_usage_pieces(typer.Context(command)))
    page = f"# hwemu {name}\n\n{_literal(command.help)}\n\n```text\nhwemu {command.name} {usage}\n```\n\n"
    examples = "\n".join(f"# {purpose}\nhwemu {line}" for purpose, line in command.guide.examples.items())
    page += f"## Examples\n\n```sh\n{examples}\n```\n\n{_sections(own)}"
    if own != groups:
        page += "\n## Design\n\nIt also takes the [flags of a design](design.md).\n"
    return page


def _design_page(command) -> str:
    groups = command.groups(typer.Context(command), common_first=False)
    groups = {title: records for title, records in groups.items() if title.startswith(DESIGN_GROUPS)}
    introduction = "Most commands take these. [Design options](../../design-options.md) explains them."
    return f"# Flags of a design\n\n{introduction}\n\n{_sections(groups)}"


def on_files(files, config):
    commands = dict(_commands())
    index = "# Commands\n\n| command | job |\n| --- | --- |\n"
    pages = {"design.md": _design_page(commands["export"])}
    for name, command in commands.items():
        path = f"{name.replace(' ', '-')}.md"
        pages[path] = _page(name, command)
        index += f"| [`{name}`]({path}) | {_literal(command.help.splitlines()[0])} |\n"
    pages["index.md"] = index + "\nAll keep [one contract](../../python-api.md#the-command-lines-contract).\n"
    for path, text in pages.items():
        files.append(File.generated(config, f"reference/commands/{path}", content=text))
    return files
