"""Where the SystemVerilog models are, and the parameters and connections that make one of them a given unit."""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from hwemu.design import OPTIONS
from hwemu.injection_table import InjectionTable
from hwemu.units import Unit
from hwemu.units.injection import table_patterns
from hwemu.units.ports import Port

TABLE_FILE = "injection.hex"

_CODES = {
    "format": ("twos", "ones", "sign-magnitude"),
    "zeta": ("reject", "normalize", "keep"),
    "nesting": ("chain", "random", "tree"),
    "zero_sign": ("coin", "positive", "channel"),
}
_BIT_AN_EDGE = ("last_sign", "last_erased", "sflip", "zero_coin", "zero_coin_s")


@dataclass(frozen=True)
class _Model:
    parameters: str
    """The module's parameters besides the unit's own, with blanks between."""
    lacks: str = ""
    """The conventions that bear on the unit, and of which the module has only the paper's form."""
    inputs: str = ""
    """Buses that the module has even where the unit does not."""
    outputs: str = ""


_SCALING = "FACTOR_NUMERATOR FACTOR_DENOMINATOR OFFSET"
_SUMS = "sum_overflow negative_zero zero_sum"
_MESSAGES = "alpha_bits alpha_format beta_bits beta_format"
_MINIMA = (
    "beta_overflow most_negative negative_zero second_minimum factor_form factor_on offset_at clamp beta_table "
    + _MESSAGES
)
_TOTALS = f"{_SUMS} {_MESSAGES} alpha_overflow alpha_table limit_at negation"
_VN = _Model(
    "BITS FORMAT ZETA NESTING ZERO_SIGN POSTERIOR_BITS INJECTION TABLE SUBTRACT SELF_CORRECT",
    lacks=f"{_TOTALS} channel_bits channel_format gamma_at difference",
    inputs="gamma beta last_sign last_erased error coin sflip zero_coin order",
    outputs="alpha posterior sign erased",
)
_MODELS: Mapping[str, _Model] = {
    "hwemu_adder": _Model("FORMAT ZETA INJECTION TABLE", lacks=_SUMS),
    "hwemu_subtractor": _Model("FORMAT ZETA INJECTION TABLE", lacks=f"{_SUMS} negation"),
    "hwemu_comparator": _Model(""),
    "hwemu_xor": _Model(""),
    "hwemu_scu": _Model(""),
    "hwemu_quantizer": _Model("BITS FORMAT ZETA SCALE_SIXTEENTHS", lacks="channel_format channel_overflow rounding"),
    "hwemu_cn": _Model(
        f"BITS FORMAT ZETA NESTING ZERO_SIGN MIN1MIN2 {_SCALING}",
        lacks=_MINIMA,
        inputs="alpha cflip xflip zero_coin order",
    ),
    "hwemu_minima": _Model(
        f"BITS FORMAT ZETA ZERO_SIGN {_SCALING}",
        lacks=_MINIMA,
        inputs="alpha cflip xflip zero_coin",
        outputs="last_index one_hot",
    ),
    "hwemu_vn": _VN,
    "hwemu_vn_decision": replace(_VN, outputs=f"{_VN.outputs} decision"),
    "hwemu_layer": _Model(
        f"BITS FORMAT ZETA NESTING ZERO_SIGN POSTERIOR_BITS INJECTION TABLE MIN1MIN2 SELF_CORRECT {_SCALING}",
        lacks=f"{_TOTALS} {_MINIMA}",
        inputs="posterior beta last_sign last_erased error coin sflip zero_coin_s cflip xflip zero_coin order",
        outputs="sign erased",
    ),
}


def model_folder() -> Path:
    package = Path(__file__).resolve().parents[1]
    return package / "rtlmodels" if (package / "rtlmodels").is_dir() else package.parent / "rtlmodels"


def model_name(unit: Unit) -> str:
    """The module in `rtlmodels/` that stands for the unit, whether or not there is one."""
    plain = f"hwemu_{unit.name}"
    extended = "_".join([plain, *(name for name in unit.optional_outputs if name in unit.parameters)])
    return extended if extended in _MODELS else plain


def _model(unit: Unit) -> _Model:
    return _MODELS.get(model_name(unit), _Model(""))


def has_model(unit: Unit) -> bool:
    """Whether `rtlmodels/` has a module for the unit, with all of its design's options."""
    return (model_folder() / f"{model_name(unit)}.sv").is_file() and not uncovered(unit)


def uncovered(unit: Unit) -> list[str]:
    """The design's options that the unit's model lacks."""
    design = unit.design
    changes = design.changes()
    model = _model(unit)
    parameters = model.parameters.split()
    names = [name for name in OPTIONS if name in changes and name in model.lacks.split()]
    folds = "NESTING" in parameters and ("MIN1MIN2" not in parameters or design.cn == "fold")
    if folds and design.nesting == "queue":
        names.append("nesting")
    if "FACTOR_DENOMINATOR" in parameters and design.exact_factor.denominator >= 1 << 31:
        names.append("factor")
    if "gamma0" in unit.inputs:
        names.append("zero_sign")
    return [*(f"your own {name}" for name in unit.own_functions), *(f"{name} = {changes[name]}" for name in names)]


def model_parameters(unit: Unit) -> dict[str, int | str]:
    own = {
        name.upper(): value for name, value in unit.parameters.items() if name not in ("scale", *unit.optional_outputs)
    }
    values = _parameter_values(unit)
    return own | {name: values[name] for name in _model(unit).parameters.split() if name in values}


def _parameter_values(unit: Unit) -> dict[str, int | str]:
    """Those of any model. `TABLE` and the scaling are left at their defaults where the design has none."""
    design = unit.design
    # With every order idle, port order gives the same outputs from far less logic.
    shuffled = any(port.kind == "order" for port in unit.inputs.values())
    nesting = design.nesting if shuffled or design.nesting == "tree" else "chain"
    values: dict[str, int | str] = {
        "BITS": unit.outputs["gamma"].width if "gamma" in unit.outputs else design.bits,
        "POSTERIOR_BITS": design.posterior_bits,
        "FORMAT": _CODES["format"].index(design.format),
        "ZETA": _CODES["zeta"].index(design.zeta),
        "NESTING": _CODES["nesting"].index(nesting),
        "ZERO_SIGN": _CODES["zero_sign"].index(design.zero_sign),
        "INJECTION": int(design.injection == "full-depth"),
        "MIN1MIN2": int(design.cn == "min1min2"),
        "SUBTRACT": int(design.vn == "subtract"),
        "SELF_CORRECT": int(design.self_correct),
    }
    if isinstance(design.injection, InjectionTable):
        values |= {"INJECTION": 2, "TABLE": TABLE_FILE}
    if design.factor != 1 or design.offset:
        numerator, denominator = design.exact_factor.as_integer_ratio()
        values |= {"FACTOR_NUMERATOR": numerator, "FACTOR_DENOMINATOR": denominator, "OFFSET": design.offset}
    if "scale" in unit.parameters:
        values["SCALE_SIXTEENTHS"] = int(unit.parameters["scale"] * 16)
    return values


def model_connections(unit: Unit) -> dict[str, str]:
    """What each packed port of the unit's model is connected to, in a bench that has a signal for each port."""
    ports = [*unit.all_inputs.values(), *unit.outputs.values()]
    model = _model(unit)
    outputs = model.outputs.split()
    connections = {}
    for bus in dict.fromkeys([*model.inputs.split(), *(port.bus for port in ports), *outputs]):
        members = [port for port in ports if port.bus == bus]
        if any(port.live for port in members):
            connections[bus] = _concatenation(reversed(members))
        elif bus in outputs:
            connections[bus] = ""
        else:
            width = unit.parameters["degree"] if bus in _BIT_AN_EDGE else sum(port.width for port in members)
            connections[bus] = f"{1 if bus == 'order' else max(width, 1)}'b0"
    return connections


def _concatenation(ports: Iterable[Port]) -> str:
    items = iter([port.name if port.live else f"{port.width}'h{port.quiet:x}" for port in ports])
    lines = [", ".join(line) for line in iter(lambda: list(itertools.islice(items, 8)), [])]
    text = ",\n          ".join(lines)
    return f"{{{text}}}" if "," in text else text


def table_text(unit: Unit) -> str | None:
    """The contents of `TABLE_FILE`, if the unit's adders have an injection table."""
    table = unit.design.injection
    if not isinstance(table, InjectionTable) or "TABLE" not in _model(unit).parameters.split():
        return None
    return "".join(f"{pattern:x}\n" for pattern in table_patterns(table, unit.design.encoding("posterior")))
