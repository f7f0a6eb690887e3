"""`Design`: every parameter of the hardware. Its fields are the keys of `design.toml` and the command line's flags."""

import dataclasses
import os
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal, Self, get_args, get_origin

import tomli_w

from hwemu.design.nodes import Nodes
from hwemu.design.tables import TABLES, Table, checked_table
from hwemu.errors import InputError, check_choice, check_integer, check_probability, check_real, shown, suggestion
from hwemu.files import StrPath, read_toml, write_text
from hwemu.injection_table import InjectionTable
from hwemu.words import MAX_BITS, MIN_BITS, Encoding, Format, Zeta

Injection = Literal["sign-preserving", "full-depth"]
Nesting = Literal["chain", "random", "tree", "queue"]
Overflow = Literal["saturate", "full-range", "wrap"]

FORMAT_VERSION = 1
DEFAULT_ITERATIONS = 100
MAX_ITERATIONS = 1_000_000
MEMORY_RATES = ("pm", "pm_channel", "pm_posterior")

_PAPER_DECODER = {"nesting": "random", "vn": "subtract"}
PRESETS: Mapping[str, Mapping[str, Any]] = {
    "default": {},
    "paper-decoder": _PAPER_DECODER,
    "authors": {**_PAPER_DECODER, "nesting": "chain", "cn": "min1min2", "zero_sign": "positive"},
    "p1": {**_PAPER_DECODER, "pa": 0.01, "pc": 0.01, "px": 0.001, "pscu": 0.001},
    "p2": {**_PAPER_DECODER, "injection": "full-depth", "pa": 0.001, "pc": 0.001, "px": 0.001, "pscu": 0.001},
}


def _option(default: Any, help: str, *, derived: str = "", convention: bool = False) -> Any:
    """A field. One with a `derived` default, there described in words, is filled in from the others."""
    return dataclasses.field(default=default, metadata={"help": help, "derived": derived, "convention": convention})


def _convention(default: Any, help: str, derived: str = "") -> Any:
    return _option(default, help, derived=derived, convention=True)


def _decoder_option(default: Any, help: str) -> Any:
    """Like a convention, it is stored only where it is given, so that results from before it existed still match."""
    metadata = {"help": help, "derived": "", "convention": True, "decoder": True}
    return dataclasses.field(default=default, metadata=metadata)


_BY_ZETA = "saturate; full-range for twos under zeta=keep"


@dataclass(frozen=True, kw_only=True, repr=False)
class Design:
    """An immutable, validated description of the hardware. The defaults are the design that the paper analyses.

    Each keyword is an option of a design file, and a flag of the commands. The manual's design options describe them.

    Raises:
        InputError: An option has a value that it does not take, or contradicts another.

    >>> Design(bits=6, pa=1e-3).posterior_bits
    7
    >>> Design.preset("p1", format="ones")
    Design(format='ones', pa=0.01, pc=0.01, px=0.001, pscu=0.001, nesting='random', vn='subtract')
    """

    bits: int = _option(4, "Width of a message, 2 to 32.")
    posterior_bits: int = _option(None, "Width of the adders and the posterior.", derived="bits + 1")
    format: Format = _option("twos", "Number format.")
    zeta: Zeta = _option("reject", "What becomes of the most negative twos value, or of -0.")
    injection: Injection | InjectionTable = _option("sign-preserving", "How an adder's fault changes its sum.")
    depth: int | None = _option(None, "Confine an adder's error to this many low bits. Chooses the injection.")
    pa: float = _option(None, "Probability of a fault in an adder.", derived="0")
    pc: float = _option(0.0, "Probability of a fault in a comparator.")
    px: float = _option(0.0, "Probability of a fault in an XOR gate.")
    pscu: float = _option(0.0, "Probability of a fault in a self-correction unit.")
    nesting: Nesting = _option("chain", "The order in which a node combines its operands.")
    vn: Literal["extrinsic", "subtract"] = _option("extrinsic", "Each alpha by its own sum, or from the posterior.")
    cn: Literal["fold", "min1min2"] = _option("fold", "Each beta by its own minimum, or from the two smallest.")
    self_correct: bool = _option(False, "Erase an alpha that changes its sign.")
    zero_sign: Literal["coin", "positive", "channel"] = _option("coin", "The sign that a zero counts as.")
    nodes: Nodes | None = _option(None, "A Python file of your own node functions.")

    schedule: Literal["flooding", "layered"] = _decoder_option("flooding", "The order of a decoder's updates.")
    iterations: int | None = _decoder_option(None, "The most iterations of a decoder.")
    stop: Literal["after", "before", "never"] = _decoder_option(
        "after", "Test the syndrome after each iteration, also before the first, or not at all."
    )
    edge_order: Literal["ascending", "file"] = _decoder_option(
        "ascending", "The order of a node's edges: by row and column, or as the alist lists them."
    )
    channel_scale: float | None = _decoder_option(None, "The quantizer's scale, wherever --scale is not given.")
    pm: float = _decoder_option(0.0, "Probability that a bit of a stored alpha or beta flips.")
    pm_channel: float = _decoder_option(0.0, "Probability that a bit of a stored gamma flips, once a frame.")
    pm_posterior: float = _decoder_option(0.0, "Probability that a bit of a stored layered total flips.")
    protected_bits: int = _decoder_option(0, "How many of the top bits of each stored word never flip.")

    channel_bits: int = _convention(None, "Width of gamma.", "bits")
    alpha_bits: int = _convention(None, "Width of alpha.", "bits")
    beta_bits: int = _convention(None, "Width of beta.", "bits")
    channel_format: Format = _convention(None, "Format of gamma.", "format")
    alpha_format: Format = _convention(None, "Format of alpha.", "format")
    beta_format: Format = _convention(None, "Format of beta.", "format")
    channel_overflow: Overflow = _convention(None, "How the quantizer limits gamma.", _BY_ZETA)
    alpha_overflow: Overflow = _convention(None, "How a sum is limited to alpha.", _BY_ZETA)
    beta_overflow: Overflow = _convention(None, "How a signed minimum is limited to beta.", _BY_ZETA)
    sum_overflow: Overflow = _convention(None, "How a sum is limited to the posterior's width.", _BY_ZETA)
    limit_at: Literal["each", "end"] = _convention("each", "Limit after each adder, or grow wide and limit once.")
    gamma_at: Literal["first", "last", "after"] = _convention(
        "first", "Gamma is the first operand, the last, or added after the betas are summed."
    )
    subtract_from: Literal["posterior", "wide"] = _convention(
        "posterior", "With vn=subtract and limit_at=end: subtract from the limited total, or the wide one."
    )
    difference: Literal["limited", "wide"] = _convention(
        "limited", "With vn=subtract and limit_at=each: limit posterior - beta as a sum, or only as alpha."
    )
    negation: Literal["saturate", "exact", "wrap"] = _convention(
        "saturate", "With vn=subtract: what -beta is when it does not fit the adder."
    )
    most_negative: Literal["widen", "clamp", "wrap"] = _convention(
        "widen", "The magnitude of the most negative twos value in a check node."
    )
    negative_zero: Literal["clean", "keep"] = _convention(None, "Whether an output may be -0.", "keep under zeta=keep")
    zero_sum: Literal["positive", "negative", "first", "second", "agreed"] = _convention(
        "positive", "The sign of a sum that is zero, where -0 is kept."
    )
    factor: float = _convention(1.0, "Normalised min-sum: scale the minimum by this, above 0 and at most 1.")
    factor_form: Literal["floor", "ceiling", "nearest", "add-shifts", "subtract-shifts"] = _convention(
        "floor", "How the product by the factor is formed and rounded."
    )
    factor_on: Literal["magnitude", "signed"] = _convention("magnitude", "Scale before the sign is applied, or after.")
    offset: int = _convention(0, "Offset min-sum: take this from the magnitude, stopping at 0.")
    offset_at: Literal["after", "before"] = _convention("after", "Apply the offset after the minimum, or before.")
    clamp: int | None = _convention(None, "The largest magnitude that a check node lets through.")
    clamp_at: Literal["after", "before"] = _convention("after", "Apply the clamp after the minimum, or before.")
    second_minimum: Literal["index", "value", "distinct"] = _convention(
        "index", "With cn=min1min2: which outputs take the second minimum."
    )
    beta_table: Table | None = _convention(
        None, "Map what leaves a check node: a list by magnitude from 0, or by signed value with 0 in the middle."
    )
    alpha_table: Table | None = _convention(None, "Map each sum before it is limited to alpha. A list, as beta_table.")
    rounding: Literal["nearest", "down", "toward-zero", "half-up"] = _convention("nearest", "The quantizer's rounding.")

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            self._set(field.name, check_option(field.name, getattr(self, field.name)))
        for name in _DERIVATION_ORDER:
            if getattr(self, name) is None:
                self._set(name, self._default(name))
        self._check_widths()
        self._check_injection()
        self._check_factor()

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    def _default(self, name: str) -> object:
        """What a field would be had it not been given."""
        if not OPTIONS[name].metadata["derived"]:
            return OPTIONS[name].default
        side, _, kind = name.partition("_")
        if name == "posterior_bits":
            return min(max(self.channel_bits, self.beta_bits) + 1, MAX_BITS)
        if name == "pa":
            return self.injection.probability if isinstance(self.injection, InjectionTable) else 0.0
        if name == "negative_zero":
            return "keep" if self.zeta == "keep" else "clean"
        if kind == "overflow":
            format = self.format if side == "sum" else getattr(self, f"{side}_format")
            return "full-range" if self.zeta == "keep" and format == "twos" else "saturate"
        return getattr(self, kind)

    def _check_widths(self) -> None:
        for name in ("channel_bits", "beta_bits"):
            width = getattr(self, name)
            if self.posterior_bits < width:
                name = "bits" if width == self.bits else name
                raise InputError(f"posterior_bits must be at least {name} ({width}), not {self.posterior_bits}")

    def _check_injection(self) -> None:
        if isinstance(self.injection, InjectionTable):
            if self.depth is not None:
                raise InputError("depth does not apply to an injection table; leave depth out")
            if self.injection.bits != self.posterior_bits:
                raise InputError(
                    f"the injection table is for {self.injection.bits}-bit adders, but these have {self.posterior_bits}"
                )
            if self.limit_at == "end":
                raise InputError("an injection table needs adders of one width, so limit_at must be each")
            if self.has_wide_subtractors:
                raise InputError("an injection table needs adders of one width, so difference must be limited")
            if self.format == "twos" and (self.zeta == "keep" or self.sum_overflow != "saturate"):
                raise InputError("an injection table has no row for the most negative sum, which this design keeps")
        elif self.depth is not None:
            if self.depth > self.posterior_bits:
                raise InputError(f"depth must be at most the adder's width ({self.posterior_bits}), not {self.depth}")
            full = self.depth == self.posterior_bits
            self._set("injection", "full-depth" if full else "sign-preserving")
            self._set("depth", None if full else self.depth)

    def _check_factor(self) -> None:
        if self.factor_form.endswith("shifts") and (1 << 16) % self.exact_factor.denominator:
            raise InputError(f"{self.factor_form} needs a factor that is a multiple of 1/65536, not {self.factor:g}")

    @property
    def exact_factor(self) -> Fraction:
        """The factor as it was written: 0.7 is 7/10, not the nearest float."""
        return Fraction(repr(self.factor))

    @property
    def has_wide_subtractors(self) -> bool:
        """Whether `difference` applies, and gives each subtractor one bit more than the adders have."""
        return (self.difference, self.vn, self.limit_at) == ("wide", "subtract", "each")

    @property
    def largest_magnitude(self) -> int:
        """Of an α, once it is inside a check node."""
        alpha = self.encoding("alpha")
        return -alpha.smallest if self.zeta == "keep" and self.most_negative == "widen" else alpha.largest

    def is_own(self, *functions: str) -> bool:
        """Whether one of these functions, such as `check`, is the user's Python or RTL and not the options'."""
        return self.nodes is not None and any(name in self.nodes.functions for name in functions)

    def encoding(self, signal: Literal["gamma", "alpha", "beta", "posterior"]) -> Encoding:
        """The width and the number format of one kind of word."""
        if signal == "posterior":
            return Encoding(self.posterior_bits, self.format)
        side = "channel" if signal == "gamma" else signal
        return Encoding(getattr(self, f"{side}_bits"), getattr(self, f"{side}_format"))

    def changes(self) -> dict[str, Any]:
        """The fewest options that give this design."""
        return {name: getattr(self, name) for name in OPTIONS if getattr(self, name) != self._default(name)}

    def replace(self, **options: Any) -> Self:
        """A copy with these options. What followed a default still does: new `bits` bring new `posterior_bits`."""
        return self._of(overlay(self.changes(), options))

    @classmethod
    def preset(cls, name: str, **options: Any) -> Self:
        """`default`, `paper-decoder`, `authors`, `p1` or `p2`, with any options changed."""
        return cls._of(overlay(PRESETS[check_choice("preset", name, list(PRESETS))], options))

    def to_dict(self, *, netlists: bool = False) -> dict[str, Any]:
        """The main options in full, and the conventions that differ from the paper's, as JSON and TOML hold them.

        A user's nodes are given by their hash. With `netlists`, all that has been traced of them is there too.
        """
        changes = self.changes()
        data = {
            name: getattr(self, name) for name, f in OPTIONS.items() if name in changes or not f.metadata["convention"]
        }
        if isinstance(self.injection, InjectionTable):
            data["injection"] = self.injection.to_dict()
        if self.nodes is not None:
            data["nodes"] = self.nodes.to_dict(netlists=netlists)
        data |= {name: list(data[name]) for name in TABLES if name in data}
        return {name: value for name, value in data.items() if value is not None}

    @classmethod
    def from_dict(cls, options: Mapping[str, Any]) -> Self:
        """The inverse of `to_dict`. It reads stored data, so it refuses to run a file that `nodes` names."""
        if "nodes" in options and isinstance(options["nodes"], str | os.PathLike):
            raise InputError("a stored design holds netlists, not a file to run; give a file as Design(nodes=...)")
        return cls._of(options)

    @classmethod
    def _of(cls, options: Mapping[str, Any]) -> Self:
        for key in options:
            if key not in OPTIONS:
                raise InputError(f"unknown design option {shown(key)}{suggestion(str(key), OPTIONS)}")
        return cls(**options)

    def to_toml(self) -> str:
        """A design file that stands alone: it holds the netlists of a user's nodes, and names no file."""
        return tomli_w.dumps({"format_version": FORMAT_VERSION, **self.to_dict(netlists=True)})

    def save(self, path: StrPath) -> None:
        """Write a design file. Nodes that came from a Python file are named by its path from there."""
        data = {"format_version": FORMAT_VERSION, **self.to_dict(netlists=True)}
        if self.nodes and self.nodes.file and not self.nodes.is_module():
            data["nodes"] = Path(os.path.relpath(self.nodes.file.location, Path(path).resolve().parent)).as_posix()
        write_text(path, tomli_w.dumps(data))

    @classmethod
    def load(cls, path: StrPath, **options: Any) -> Self:
        """The design in a TOML file, with any options changed. A Python file that its `nodes` names is run."""
        stored = read_toml(path, free_text=("nodes",), lenient_spaces=True)
        if "nodes" in options:
            stored.pop("nodes", None)
        if isinstance(stored.get("nodes"), str):
            stored["nodes"] = Nodes.load(Path(path).parent / stored["nodes"].replace("\\", "/"))
        try:
            version = check_integer("format_version", stored.pop("format_version", FORMAT_VERSION), 1)
            if version > FORMAT_VERSION:
                raise InputError(f"its format version, {version}, needs a newer hwemu")
            cls.from_dict(stored)
        except ValueError as error:
            raise InputError(f"{path}: {error}") from None
        return cls._of(overlay(stored, options))

    def __repr__(self) -> str:
        return f"Design({', '.join(f'{name}={value!r}' for name, value in self.changes().items())})"


OPTIONS: Mapping[str, dataclasses.Field[Any]] = {field.name: field for field in dataclasses.fields(Design)}
DECODER_OPTIONS = tuple(name for name, field in OPTIONS.items() if "decoder" in field.metadata)
"""The options that describe a whole decoder, and no unit."""

# The posterior's width follows those of gamma and beta, so it comes last.
_DERIVATION_ORDER = sorted((n for n, f in OPTIONS.items() if f.metadata["derived"]), key="posterior_bits".__eq__)


def choices(name: str) -> tuple[str, ...]:
    """The words that an option takes, if it takes words."""
    kind = Injection if name == "injection" else OPTIONS[name].type
    return get_args(kind) if get_origin(kind) is Literal else ()


def overlay(base: Mapping[str, Any], options: Mapping[str, Any]) -> dict[str, Any]:
    """`options` over `base`. A depth chooses the injection, so a new injection drops an old depth."""
    dropped = "depth" if "injection" in options else "injection" if options.get("depth") is not None else ""
    return {**{name: value for name, value in base.items() if name != dropped}, **options}


def _checked_nodes(value: object) -> Nodes | None:
    if value is None or isinstance(value, Nodes):
        return value
    if isinstance(value, Mapping):
        return Nodes.from_dict(value)
    if isinstance(value, str | os.PathLike):
        return Nodes.load(value)
    raise InputError(f"nodes must name a Python file, not {shown(value)}")


def check_option(name: str, value: object) -> object:
    """The value as a design holds it. Raises `InputError` if no design takes it, whatever its other options."""
    field = OPTIONS[name]
    if value is None and field.metadata["derived"]:
        return None
    if name == "injection" and isinstance(value, Mapping | InjectionTable):
        return value if isinstance(value, InjectionTable) else InjectionTable.from_dict(value)
    if name == "injection" and callable(value):
        raise InputError("injection takes a table: tabulate a function with InjectionTable.from_function")
    if name == "nodes":
        return _checked_nodes(value)
    if name == "iterations":
        return None if value is None else check_integer(name, value, 1, MAX_ITERATIONS)
    if name in TABLES:
        return None if value is None else checked_table(name, value)
    if choices(name):
        return check_choice(name, value, choices(name))
    if name == "protected_bits":
        return check_integer(name, value, 0, MAX_BITS)
    if name.endswith("bits"):
        return check_integer(name, value, MIN_BITS, MAX_BITS)
    if name in ("depth", "clamp"):
        return None if value is None else check_integer(name, value, 1, MAX_BITS if name == "depth" else 1 << 31)
    if name == "offset":
        return check_integer(name, value, 0, 1 << 31)
    if name == "factor":
        if not 0 < (factor := check_real(name, value)) <= 1:
            raise InputError(f"factor must be above 0 and at most 1, not {factor:g}")
        return factor
    if name == "channel_scale":
        if value is not None and check_real(name, value) <= 0:
            raise InputError(f"channel_scale must be above 0, not {shown(value)}")
        return None if value is None else check_real(name, value)
    if field.type is bool:
        if not isinstance(value, bool):
            raise InputError(f"{name} must be true or false, not {shown(value)}")
        return value
    return check_probability(name, value)
