"""Where the SystemVerilog models are, and the parameters that make one of them a given unit."""

from pathlib import Path

from hwemu.design import OPTIONS
from hwemu.injection_table import InjectionTable
from hwemu.units import Quantizer, Unit
from hwemu.units.injection import table_patterns

TABLE_FILE = "injection.hex"

_CODES = {
    "format": ("twos", "ones", "sign-magnitude"),
    "zeta": ("reject", "normalize", "keep"),
    "nesting": ("chain", "random", "tree"),
    "zero_sign": ("coin", "positive", "channel"),
}
_SUMS = {"sum_overflow", "negative_zero", "zero_sum"}
_ALPHA, _BETA, _GAMMA = ({f"{side}_bits", f"{side}_format"} for side in ("alpha", "beta", "channel"))
_BEYOND_THE_MODELS = {
    "adder": _SUMS,
    "quantizer": {"channel_format", "channel_overflow", "rounding"},
    "cn": _ALPHA
    | _BETA
    | {"beta_overflow", "most_negative", "negative_zero", "second_minimum"}
    | {"factor_form", "factor_on", "offset_at", "clamp"},
    "vn": _ALPHA | _BETA | _GAMMA | _SUMS | {"alpha_overflow", "limit_at", "gamma_at", "negation", "difference"},
}
"""The conventions that bear on each unit, and that its model has only the paper's form of."""


def model_folder() -> Path:
    package = Path(__file__).resolve().parents[1]
    return package / "rtlmodels" if (package / "rtlmodels").is_dir() else package.parent / "rtlmodels"


def uncovered(unit: Unit) -> list[str]:
    """The design's options that the unit's model lacks."""
    changes = unit.design.changes()
    names = [name for name in OPTIONS if name in changes and name in _BEYOND_THE_MODELS.get(unit.name, ())]
    if unit.design.nesting == "queue" and (unit.name == "vn" or (unit.name == "cn" and unit.design.cn == "fold")):
        names.append("nesting")
    if unit.name == "cn" and unit.design.exact_factor.denominator >= 1 << 31:
        names.append("factor")
    return [f"{name} = {changes[name]}" for name in names]


def model_parameters(unit: Unit) -> dict[str, int | str]:
    design = unit.design
    table = isinstance(design.injection, InjectionTable)
    # With every order idle, port order gives the same outputs from far less logic.
    shuffled = any(port.kind == "order" for port in unit.inputs.values())
    nesting = design.nesting if shuffled or design.nesting == "tree" else "chain"
    words = {"FORMAT": _CODES["format"].index(design.format), "ZETA": _CODES["zeta"].index(design.zeta)}
    injection: dict[str, int | str] = {"INJECTION": 2 if table else int(design.injection == "full-depth")}
    injection |= {"TABLE": TABLE_FILE} if table else {}
    own = {name.upper(): value for name, value in unit.parameters.items() if name != "scale"}
    node = {**own, "BITS": design.bits, **words, "NESTING": _CODES["nesting"].index(nesting)}
    node["ZERO_SIGN"] = _CODES["zero_sign"].index(design.zero_sign)
    if isinstance(unit, Quantizer):
        return {**own, "BITS": design.channel_bits, **words, "SCALE_SIXTEENTHS": unit.sixteenths}
    if unit.name == "cn":
        numerator, denominator = design.exact_factor.as_integer_ratio()
        scaling = {"FACTOR_NUMERATOR": numerator, "FACTOR_DENOMINATOR": denominator, "OFFSET": design.offset}
        scaled = numerator != denominator or design.offset
        return {**node, "MIN1MIN2": int(design.cn == "min1min2"), **(scaling if scaled else {})}
    if unit.name == "vn":
        kind = {"SUBTRACT": int(design.vn == "subtract"), "SELF_CORRECT": int(design.self_correct)}
        return {**node, "POSTERIOR_BITS": design.posterior_bits, **injection, **kind}
    return {**own, **words, **injection} if unit.name == "adder" else own


def table_text(unit: Unit) -> str | None:
    """The contents of `TABLE_FILE`, if the unit's adders have an injection table."""
    table = unit.design.injection
    if not isinstance(table, InjectionTable) or unit.name not in ("adder", "vn"):
        return None
    return "".join(f"{pattern:x}\n" for pattern in table_patterns(table, unit.design.encoding("posterior")))
