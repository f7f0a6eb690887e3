"""What `--help` shows: a command's common options first, and examples.

The help is plain text. Typer's own groups of options need rich, which doubles the time that help takes.
"""

from typing import Any, NamedTuple

from typer.core import TyperCommand, TyperGroup


class Guide(NamedTuple):
    common: str
    """The flags that most users of the command need, in the order in which they are shown."""
    examples: dict[str, str]
    """Each command line, under what it does."""


GUIDES = {
    "vectors": Guide(
        "--output --count --degree --design --bits",
        {
            "Vectors and benches for a 5-bit check node with 8 edges": "vectors cn --bits 5 --degree 8 -o golden",
            "Every input of an adder": "vectors adder --exhaustive -o adder",
        },
    ),
    "vectors decoder": Guide(
        "--output --code --count --iterations --design --bits",
        {"Ten frames of a Wi-Fi code": "vectors decoder --code wifi:648,1/2 --count 10 -o golden"},
    ),
    "cosim": Guide(
        "--rtl --top --port-map",
        {
            "A module whose ports have the unit's names": "cosim golden --rtl my_adder.sv",
            "A module with a clock, or with other names": "cosim golden --port-map ports.toml",
        },
    ),
    "explain": Guide(
        "--design --bits",
        {
            "Each step of a variable node": "explain vn gamma=-7 beta=-7,-6,3",
            "The bits in which your RTL's sum differs": "explain adder x=-15 y=-1 sum=-16",
        },
    ),
    "check": Guide(
        "--unit --design --bits --port-map",
        {
            "What a test bench printed": "check cn.log --unit cn --design design.toml",
            "A waveform": "check run.vcd --unit cn --design design.toml --port-map ports.toml",
        },
    ),
    "identify": Guide(
        "--unit --output --rtl --top --port-map --degree",
        {
            "From a log": "identify cn.log --unit cn -o design.toml",
            "From a module": "identify --unit cn --degree 6 --port-map ports.toml -o design.toml",
        },
    ),
    "export": Guide(
        "--output --degree --design --bits",
        {"A 5-bit check node with 8 edges": "export cn --bits 5 --degree 8 -o cn.v"},
    ),
    "prove": Guide(
        "--rtl --top --port-map --degree --design --bits --output",
        {
            "A module whose ports have the unit's names": "prove adder --rtl my_adder.sv",
            "A module with a clock": "prove cn --degree 8 --design design.toml --port-map ports.toml",
        },
    ),
    "verify": Guide(
        "--unit --only --rtl --port-map --design --bits",
        {
            "Every unit of a design": "verify --design design.toml",
            "Your check node": "verify --unit cn --design design.toml --port-map ports.toml",
        },
    ),
    "de": Guide(
        "--bsc --ebn0 --code --plot --design --bits",
        {
            "A (3,6) code on a BSC, with noisy adders": "de --bsc 0.03 --pa 1e-3",
            "A standard code on AWGN": "de --code wifi:648,1/2 --ebn0 2 --plot de.png",
        },
    ),
    "threshold": Guide(
        "--code --target --scale --design --bits",
        {
            "The threshold of a (3,6) code with 5-bit messages": "threshold awgn --bits 5",
            "The largest adder fault rate for a target": "threshold bsc --vary pa --at 0.04 --target 1e-5",
        },
    ),
    "region": Guide(
        "--vary --points --plot --design --bits",
        {"A map over the adders' fault rate": "region bsc --vary pa --points 30 --plot region.png"},
    ),
    "faults": Guide(
        "--nets --gate-rate --harden --html --rtl --port-map --degree --design --bits",
        {
            "The nets whose faults do most harm": "faults adder --nets stuck-at",
            "What protecting the sign buys": "faults adder --gate-rate 1e-4 --harden sign --curve",
        },
    ),
    "campaign": Guide(
        "--copies --ebn0 --bsc --frames --html --design --bits",
        {"Four check nodes serve the whole code": "campaign cn regular:3,6,96 --copies 4 --bsc 0.01 --iterations 10"},
    ),
    "code": Guide(
        "--list --output --plot --lift",
        {
            "The size, rate and degrees of a standard code": "code wifi:648,1/2",
            "A base matrix, lifted and saved as an alist": "code base.txt --lift 27 -o code.alist",
        },
    ),
    "decode": Guide(
        "--output --trace --compare --iterations --design --bits",
        {
            "The decided bits": "decode wifi:648,1/2 frames.csv -o bits.csv",
            "Against your decoder's posteriors": "decode wifi:648,1/2 frames.csv --compare theirs.csv",
        },
    ),
    "ber": Guide(
        "--ebn0 --bsc --frames --iterations --plot --output --design --bits --cn-rtl",
        {
            "The curve of a 5-bit decoder": "ber wifi:648,1/2 --bits 5 --ebn0 1:2.5:0.5 --frames 5000 --plot curve.png",
            "With your check node in it": "ber wifi:648,1/2 --design design.toml --cn-rtl ports.toml --ebn0 2",
        },
    ),
    "explore": Guide(
        "--vary --target-fer --ebn0 --output --plot --design",
        {"The fewest gates": "explore regular:3,6,96 --vary bits=2:4 --target-fer 0.05 --ebn0 2:4"},
    ),
}

COMMANDS_BY_TASK = {
    "Check RTL": ("prove", "vectors", "cosim", "check", "explain", "verify"),
    "Model a decoder": ("identify", "code", "decode", "export"),
    "Measure it": ("ber", "explore", "threshold", "de", "region"),
    "Study faults": ("faults", "campaign"),
}

_FIRST_STEPS = {
    "See how a check node computes": "explain cn alpha=3,-1,7",
    "Prove your adder equal to the model": "prove adder --rtl my_adder.sv",
    "List a command's options": "prove --help",
}

Groups = dict[str, list[tuple[str, str]]]
"""Each flag with its help, under the title of its group."""


def _write_examples(formatter: Any, examples: dict[str, str]) -> None:
    with formatter.section("Examples"):
        for purpose, line in examples.items():
            # Not wrapped, so that a line can be copied.
            formatter.write(f"  {purpose}:\n    hwemu {line}\n")


class GuidedCommand(TyperCommand):
    """A command whose help starts with its guide."""

    @property
    def guide(self) -> Guide:
        module = getattr(self.callback, "__module__", "")
        return GUIDES["vectors decoder" if module.endswith(".decoder_vectors") else str(self.name)]

    def groups(self, ctx: Any, *, common_first: bool = True) -> Groups:
        """The flags by group. With `common_first`, the guide's flags leave their own groups for one at the top."""
        common = self.guide.common.split() if common_first else []

        def rank(parameter: Any) -> int:
            return min((common.index(flag) for flag in parameter.opts if flag in common), default=len(common))

        groups: Groups = {"Arguments": [], "Common options": [], "Other options": []}
        for parameter in sorted(self.get_params(ctx), key=rank):
            if parameter.param_type_name == "argument":
                title = "Arguments"
            elif rank(parameter) < len(common):
                title = "Common options"
            else:
                title = getattr(parameter, "rich_help_panel", None) or "Other options"
            if record := parameter.get_help_record(ctx):
                flag = record[0].partition(" <")[0] if title == "Arguments" else record[0]
                groups.setdefault(title, []).append((flag, record[1]))
        return {title: records for title, records in groups.items() if records}

    def format_options(self, ctx: Any, formatter: Any) -> None:
        _write_examples(formatter, self.guide.examples)
        for title, records in self.groups(ctx).items():
            with formatter.section(title):
                formatter.write_dl(records)


class GuidedGroup(TyperGroup):
    """`hwemu` itself, whose help lists the commands by task."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        for task, names in COMMANDS_BY_TASK.items():
            summaries = [(name.ljust(9), (self.commands[name].help or "").partition("\n")[0]) for name in names]
            with formatter.section(task):
                formatter.write_dl(summaries)
        _write_examples(formatter, _FIRST_STEPS)
        with formatter.section("Options"):
            formatter.write_dl([record for option in self.get_params(ctx) if (record := option.get_help_record(ctx))])
