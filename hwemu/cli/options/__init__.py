"""Options that commands share."""

import functools
import inspect
import sys
import warnings
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hwemu.design import DECODER_OPTIONS, MEMORY_RATES, OPTIONS, PRESETS, TABLES, Design, choices
from hwemu.errors import InputError, shown

if TYPE_CHECKING:
    from hwemu.hdl.sources import Rtl
    from hwemu.units import Unit

AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Seed = Annotated[int, typer.Option(metavar="S", help="The seed of all random choices.")]

UNIT_HELP = (
    "adder, subtractor, comparator, xor, scu, quantizer, minima, cn, vn or layer; or a vector set, for its unit."
)
UnitName = Annotated[str, typer.Argument(metavar="UNIT", help=UNIT_HELP)]
Degree = Annotated[
    int | None, typer.Option(metavar="N", help="How many edges the node has.  [default: 6, and 3 for vn]")
]
Width = Annotated[int | None, typer.Option(metavar="N", help="The bits of an operator's or the quantizer's input.")]
FractionBits = Annotated[
    int | None, typer.Option(metavar="N", help="Fraction bits of the quantizer's y.  [default: 5]")
]
WithOutputs = Annotated[
    list[str] | None,
    typer.Option("--with-output", metavar="NAME", help="Add an optional output, such as the decision of vn."),
]
QuantizerScale = Annotated[
    float | None, typer.Option(metavar="MU", help="The quantizer's scale, in steps of 1/16.  [default: 5.5 at 4 bits]")
]

RtlFiles = Annotated[
    list[Path] | None,
    typer.Option(
        "--rtl", metavar="FILE", help="Verilog, SystemVerilog or VHDL: a file, a folder or a .f list. May be repeated."
    ),
]
Top = Annotated[str | None, typer.Option(metavar="NAME", help="The module or entity to test.")]
PortMapFile = Annotated[
    Path | None,
    typer.Option("--port-map", metavar="FILE", help="A TOML file that gives the module's ports and timing."),
]
Sim = Annotated[
    str | None, typer.Option(metavar="NAME", help="icarus, verilator or ghdl.  [default: one that is found]")
]

_DESIGN = "Design options"
_CONVENTIONS = "Design options: conventions that depart from the paper"
_DECODER = "Design options: a whole decoder"


@dataclass(frozen=True)
class DesignOptions:
    """The design as the command line gave it: a file or a preset, and flags over it."""

    file: Path | None
    preset: str | None
    flags: dict[str, Any]
    modules: dict[str, Path] = field(default_factory=dict)
    """The port map of the RTL that takes each node's place: `cn`, `vn` or `layer`."""

    def build(self, **more: Any) -> Design:
        if self.file is not None and self.preset is not None:
            raise InputError("give --design or --preset, not both")
        flags = self.flags | more
        design = Design.load(self.file, **flags) if self.file else Design.preset(self.preset or "default", **flags)
        if flags.get("injection", design.injection) != design.injection:
            print(f"warning: depth {flags['depth']} makes the injection {design.injection}", file=sys.stderr)
        if not self.modules:
            return design
        from hwemu.proofs.as_node import with_rtl

        return with_rtl(design, **self.modules)


def build_unit(name: str, options: DesignOptions, **parameters: Any) -> "Unit":
    """The unit that the command line describes. A parameter that is None takes its default."""
    unit = build_unit_in_decoder(name, options, **parameters)
    warn_of_memory_options(unit.design.changes())
    return unit


def warn_of_memory_options(given: Container[str]) -> None:
    for name in (*MEMORY_RATES, "protected_bits"):
        if name in given:
            warnings.warn(f"{name} has no effect on a single unit; it is for a decoder's memories", stacklevel=1)


def build_unit_in_decoder(name: str, options: DesignOptions, **parameters: Any) -> "Unit":
    """As `build_unit`, for a command that also models the decoder around the unit, with its memories."""
    from hwemu.units import UNITS, Adder, make_unit

    if name not in UNITS and Path(name, "manifest.json").is_file():
        return _unit_of_set(name, options, parameters)
    if not issubclass(UNITS.get(name, object), Adder) or parameters.get("width") is None:
        unit = make_unit(name, options.build(), **parameters)
        if unit.design.nodes and not unit.own_functions:
            print(f"warning: no function of {unit.design.nodes} is in {name}; it is the design's own", file=sys.stderr)
        return unit
    # The adder's width is part of the design, where a depth or a table is checked against it.
    from hwemu.units.adder import width_options

    bits = options.flags.get("bits") or (Design.load(options.file, nodes=None) if options.file else Design()).bits
    return make_unit(name, options.build(**width_options(bits, parameters["width"])), **parameters)


def _unit_of_set(folder: str, options: DesignOptions, parameters: dict[str, Any]) -> "Unit":
    from hwemu.vectors.vector_set import VectorSet

    given = {**parameters, **options.flags, "design": options.file, "preset": options.preset}
    given |= {f"{node}_rtl": path for node, path in options.modules.items()}
    for name in (name for name, value in given.items() if value is not None):
        raise InputError(f"{folder} brings its own unit and design, so --{name.replace('_', '-')} does not apply")
    return VectorSet.open(folder).unit


def with_outputs(unit: "Unit", names: Sequence[str] | None) -> "Unit":
    """The unit with the optional outputs that --with-output names."""
    for name in names or ():
        if name not in unit.optional_outputs:
            has = f"only {', '.join(unit.optional_outputs)}" if unit.optional_outputs else "none"
            raise InputError(f"{unit.name} has no optional output {shown(name)}; it has {has}")
    return unit.with_outputs(names) if names else unit


def rtl_source(
    files: list[Path] | None, top: str | None, port_map: Path | None = None, sim: str | None = None
) -> "Rtl | None":
    """The RTL that the command line names, if it names any."""
    from hwemu.hdl.sources import Rtl

    return Rtl(files or (), top, port_map, sim) if files or top or port_map or sim else None


def with_design(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's `options: DesignOptions` parameter by a flag for each field of `Design`.

    A command that has a parameter of a field's name, such as `iterations`, keeps its own.
    """
    own = inspect.signature(command).parameters
    names = [name for name in OPTIONS if name not in own]

    @functools.wraps(command)
    def wrapper(*, design: Path | None, preset: str | None, **arguments: Any) -> None:
        flags = {name: value for name in names if (value := arguments.pop(name)) is not None}
        command(options=DesignOptions(design, preset, flags), **arguments)

    return with_flags(wrapper, command, "options", [p for p in _design_parameters() if p.name not in own])


def with_flags(
    wrapper: Callable[..., None], command: Callable[..., None], replaced: str, flags: list[inspect.Parameter]
) -> Callable[..., None]:
    """Give a wrapper the command's signature, which is what Typer reads, with flags in the place of one parameter."""
    own = [p for p in inspect.signature(command).parameters.values() if p.name != replaced]
    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in own] + flags
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {p.name: p.annotation for p in parameters}
    return wrapper


@functools.cache
def _design_parameters() -> list[inspect.Parameter]:
    def parameter(name: str, kind: Any, metavar: str | None, help: str, group: str = _DESIGN) -> inspect.Parameter:
        flag = f"--{name.replace('_', '-')}"
        flag += f"/--no-{flag[2:]}" if kind is bool else ""
        option = typer.Option(flag, metavar=metavar, help=help, rich_help_panel=group, show_default=False)
        return inspect.Parameter(
            name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind | None, option]
        )

    parameters = [
        parameter("design", Path, "FILE", "A design.toml that describes your arithmetic. Flags override it."),
        parameter("preset", str, "|".join(PRESETS), "Load a named design. Flags override it."),
    ]
    for name, option in OPTIONS.items():
        kind = str if choices(name) or name in TABLES else option.type if option.type in (bool, float) else int
        kind = {"nodes": Path, "channel_scale": float}.get(name, kind)
        metavar = "|".join(choices(name)) or {int: "N", float: "X", str: "N,N,...", Path: "FILE"}.get(kind)
        default = option.metadata["derived"] or option.default
        help = option.metadata["help"] + ("" if default is None or kind is bool else f"  [default: {default}]")
        group = _DECODER if name in DECODER_OPTIONS else _CONVENTIONS if option.metadata["convention"] else _DESIGN
        parameters.append(parameter(name, kind, metavar, help, group))
    return parameters
