import json
import os
import subprocess
import sys
import threading
import tomllib
from pathlib import Path

import pytest

from hwemu.files import write_text

EXAMPLES = Path(__file__).parents[2] / "examples"
DECODE = ["decode", EXAMPLES / "decoder" / "code.txt", EXAMPLES / "decoder" / "frames.csv"]
BER = ["ber", "regular:3,6,48", "--bsc", 0.05, "--frames", 64, "--iterations", 3, "--workers", 1]


def hwemu(*arguments, **options):
    command = [sys.executable, "-m", "hwemu", *map(str, arguments)]
    return subprocess.run(command, **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 120} | options)


@pytest.mark.parametrize(
    "command",
    [
        ["code", "regular:3,6,48", "-o"],
        ["export", "xor", "-o"],
        [*DECODE, "-o"],
        [*DECODE, "--json", "--posteriors"],
        [*DECODE, "--frame", 0, "--vcd"],
        ["de", "--bsc", 0.03, "--csv"],
        ["faults", "xor", "--px", 0.1, "--csv"],
    ],
    ids=lambda command: f"{command[0]} {command[-1]}",
)
def test_standard_output_gets_the_file_and_nothing_else(cli, tmp_path, command):
    assert cli(*command, tmp_path / "file").status == 0
    piped = cli(*command, "-")
    assert (piped.status, piped.out) == (0, (tmp_path / "file").read_text())
    assert piped.err


def test_a_command_that_prints_as_it_works_leaves_the_pipe_clean(cli):
    assert json.loads(cli(*BER, "-o", "/dev/stdout").out)["points"][0]["frames"] == 64


def test_a_design_is_piped_without_a_stimulus_file_beside_it(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert tomllib.loads(cli("identify", EXAMPLES / "logs" / "cn.log", "--unit", "cn", "-o", "-").out)["bits"] == 5
    assert not list(tmp_path.iterdir())


def test_two_files_or_a_folder_cannot_share_standard_output(cli):
    assert "only one file" in cli(*DECODE, "-o", "-", "--posteriors", "/dev/stdout").err
    assert cli("vectors", "xor", "-o", "-").status == 2


def test_a_file_that_the_shell_appends_to_keeps_what_it_has(tmp_path):
    (tmp_path / "all.v").write_text("// before\n")
    with (tmp_path / "all.v").open("a") as file:
        assert hwemu("export", "xor", "-o", "/dev/stdout", stdout=file).returncode == 0
    text = (tmp_path / "all.v").read_text()
    assert text.startswith("// before\n")
    assert text.endswith("endmodule\n")


def test_a_picture_goes_down_a_pipe_as_png():
    assert hwemu("code", "regular:3,6,48", "--plot", "-").stdout.startswith(b"\x89PNG")


def test_a_reader_that_has_gone_is_no_error_message():
    reader, writer = os.pipe()
    os.close(reader)
    done = hwemu("export", "xor", "-o", "-", stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_a_log_comes_from_standard_input():
    done = hwemu("check", "-", "--unit", "xor", input=b"x y parity\n1 0 1\n")
    assert b"PASS" in done.stdout


def test_a_named_pipe_is_written_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    threading.Thread(target=write_text, args=[tmp_path / "pipe", "text"]).start()
    assert (tmp_path / "pipe").read_text() == "text"
    assert (tmp_path / "pipe").is_fifo()
