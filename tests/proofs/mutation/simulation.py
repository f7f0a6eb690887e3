"""A mutant in Icarus or GHDL, inside a bench that owes nothing to hwemu."""

import signal
import subprocess
from pathlib import Path

import jinja2
from vcd import reader

from tests.proofs.mutation.monitor import PATIENCE, Monitor, Wrong
from tests.proofs.mutation.subjects import ROOT

_TEMPLATES = jinja2.Environment(loader=jinja2.FileSystemLoader(Path(__file__).parent), trim_blocks=True)
_LIMITED = ["sh", "-c", 'ulimit -t 3; ulimit -v 2000000; exec "$@"', "sh"]
"""A mutant may loop for ever. The limit is on processor time, so that a busy machine changes no verdict."""
_PERIOD = 10
_CHANGES = (reader.TokenKind.CHANGE_SCALAR, reader.TokenKind.CHANGE_VECTOR)


class Simulation:
    """`exhaustive` and `replay` give what is wrong with the module, or None."""

    def __init__(self, stimulus, files, folder):
        self._stimulus = stimulus
        self._folder = folder
        self._is_vhdl = files[0].suffix == ".vhd"
        bench = folder / ("bench.vhd" if self._is_vhdl else "bench.sv")
        bench.write_text(self._bench_text(bench.name))
        if self._is_vhdl:
            command = ["ghdl", "-a", "--std=08", *files, bench]
        else:
            command = [
                "iverilog",
                "-g2012",
                "-y",
                ROOT / "rtlmodels",
                "-Y.sv",
                "-s",
                "bench",
                "-o",
                "vvp",
                bench,
                *files,
            ]
        self.compiles = subprocess.run([*_LIMITED, *command], cwd=folder, capture_output=True).returncode == 0

    def _bench_text(self, name):
        stimulus = self._stimulus
        subject = stimulus.subject
        return _TEMPLATES.get_template(f"{name}.j2").render(
            top=subject.top,
            parameters=subject.port_map.get("parameters"),
            constants=subject.port_map.get("constants", {}) | dict.fromkeys(subject.idle, 0),
            clock=subject.timing.get("clock"),
            inputs=stimulus.inputs,
            outputs=stimulus.outputs,
            width=stimulus.width,
            output_width=sum(map(len, stimulus.outputs.values())),
            **stimulus.strobes,
        )

    def exhaustive(self):
        monitor = Monitor(self._stimulus)
        fault = self._run(monitor, self._stimulus.cycles, self._stimulus.takings, replay=False)
        if not fault and monitor.answered < len(self._stimulus.vectors):
            return f"it answers {monitor.answered} of {len(self._stimulus.vectors)} vectors"
        return fault

    def replay(self, waveform, hangs):
        """The inputs of a counterexample. For a hang, the last of them stay."""
        words = _input_words(waveform, self._stimulus.inputs)
        words += words[-1:] * (PATIENCE + 1 if hangs else 0)
        ready = self._stimulus.strobes.get("out_ready", 0)
        return self._run(Monitor(self._stimulus), words, [word >> ready & 1 for word in words], replay=True)

    def _run(self, monitor, words, takings, replay):
        (self._folder / "offers.txt").write_text("".join(f"{word:0{self._stimulus.width}b}\n" for word in words))
        (self._folder / "takings.txt").write_text("".join(f"{taking}\n" for taking in takings))
        if self._is_vhdl:
            command = ["ghdl", "--elab-run", "--std=08", "bench", f"-greplay={replay}", "--ieee-asserts=disable"]
        else:
            command = ["vvp", "-n", "vvp", *["+replay"] * replay]
        output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        with subprocess.Popen([*_LIMITED, *command], cwd=self._folder, **output) as process:
            try:
                return _watch(monitor, process.stdout)
            finally:
                process.send_signal(signal.SIGKILL)


def _watch(monitor, lines):
    said = ""
    for line in lines:
        if line.startswith("pins ") and line.endswith("\n"):
            try:
                monitor.step(*line.split()[1:])
            except Wrong as wrong:
                return f"in cycle {monitor.cycle}, {wrong}"
        elif line == "end\n":
            return None
        elif line.startswith("ERROR"):
            return f"in cycle {monitor.cycle}, {line.strip()}"
        else:
            said = said or line.strip()
    return f"it stops after cycle {monitor.cycle}: {said}"


def _input_words(waveform, inputs):
    """A waveform's cycle lasts 10 ns, and its inputs change at the start."""
    pins = {}
    words = []
    word = 0
    with waveform.open("rb") as file:
        for token in reader.tokenize(file):
            if token.kind is reader.TokenKind.VAR:
                pins[token.var.id_code] = inputs.get(token.var.reference)
            elif token.kind is reader.TokenKind.CHANGE_TIME:
                words += [word] * (token.time_change // _PERIOD - len(words))
            elif token.kind in _CHANGES and (own := pins[token.data.id_code]):
                word = word & ~((1 << len(own)) - 1 << own.start) | int(token.data.value) << own.start
    return words
