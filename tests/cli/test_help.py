"""The guides in `--help` agree with the commands."""

import shlex

import pytest
import typer.main

from hwemu import cli
from hwemu.cli.help import GUIDES


def command_of(name):
    words = name.split()
    return typer.main.get_command(cli._app(words)).commands[words[0]]


def test_the_first_help_lists_every_command_whole(capsys):
    assert cli.run(["--help"]) == 0
    text = capsys.readouterr().out
    for name in GUIDES:
        assert f"\n  {name.split()[0]} " in text
    assert "...\n" not in text.partition("\n")[2]


@pytest.mark.parametrize("name", GUIDES)
def test_examples_and_common_options_come_before_the_rest(name, capsys):
    assert cli.run([*name.split(), "--help"]) == 0
    text = capsys.readouterr().out
    assert text.index(f"    hwemu {name} ") < text.index("Common options:") < text.index("Other options:")
    common = text.partition("Common options:")[2].partition("\n\n")[0].replace(",", " ").split()
    assert set(GUIDES[name].common.split()) <= set(common)


@pytest.mark.parametrize("name", GUIDES)
def test_every_example_is_a_valid_command_line(name):
    for line in GUIDES[name].examples.values():
        first, *arguments = shlex.split(line)
        context = command_of(name).make_context(first, arguments)
        assert not context.args
