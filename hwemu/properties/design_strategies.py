"""Hypothesis strategies for designs. `hwemu.properties.strategies` makes them public."""

from typing import Any

from hypothesis import reject
from hypothesis import strategies as st

from hwemu.design import MEMORY_RATES, OPTIONS, TABLES, Design, choices, overlay
from hwemu.errors import InputError, check_integer, shown, suggestion
from hwemu.injection_table import MAX_TABLE_BITS, InjectionTable
from hwemu.words import MAX_BITS, MIN_BITS

RATES = ("pa", "pc", "px", "pscu")

_MAIN = ("format", "injection", "nesting", "vn", "cn", "zero_sign")
_UNDRAWN = (*MEMORY_RATES, "protected_bits", "channel_scale")
_CONVENTIONS = tuple(name for name, field in OPTIONS.items() if field.metadata["convention"] and name not in _UNDRAWN)


def rates() -> st.SearchStrategy[float]:
    """Fault probabilities, the extremes among them. They shrink to 0."""
    return st.sampled_from([0.0, 0.5, 0.25, 0.1, 0.01, 1e-3, 1e-15, 1.0])


def injection_tables(bits: int) -> st.SearchStrategy[InjectionTable]:
    """A user's own injection models for an adder of `bits` bits. Some are symmetric, and some keep the sign."""
    return _tables(check_integer("an injection table's bits", bits, MIN_BITS, MAX_TABLE_BITS))


@st.composite
def _tables(draw: st.DrawFn, bits: int) -> InjectionTable:
    top = (1 << (bits - 1)) - 1
    errors = draw(st.lists(st.integers(-top, top).filter(bool), min_size=1, max_size=3, unique=True))
    skewed = draw(st.booleans())
    crosses = draw(st.booleans())
    outputs = {}
    for error in errors:
        changed = draw(st.dictionaries(st.integers(-top, top), st.integers(-top, top), max_size=6))
        heads = [changed.get(v, v) for v in range(-top, top + 1)]
        if not crosses:
            heads = [-w if v * w < 0 else w for v, w in enumerate(heads, -top)]
        outputs[error] = [heads, heads if skewed else [-w for w in reversed(heads)]]
    probabilities = {error: draw(st.sampled_from([0.25, 0.125, 1e-3])) for error in errors}
    return InjectionTable(bits=bits, probabilities=probabilities, outputs=outputs)


def designs(*, max_bits: int = 6, conventions: bool = False, **options: Any) -> st.SearchStrategy[Design]:
    """Draw designs. They shrink to the paper's options, without faults, at 2 bits.

    Args:
        max_bits: The widest message.
        conventions: Also draw `zeta = keep`, injection tables, and the conventions that depart from the paper.
        **options: For any option of a design, a fixed value or a strategy.

    Returns:
        A Hypothesis strategy.

    Raises:
        InputError: There is no such option, or no such choice for it.

    ```python
    @given(designs(max_bits=5, format="twos"))
    def test_zero_adds_nothing(design):
        assert Adder(design)(x=1, y=0, seed=None).sum == 1
    ```
    """
    check_integer("max_bits", max_bits, MIN_BITS, MAX_BITS)
    for name, value in options.items():
        if name not in OPTIONS:
            raise InputError(f"unknown design option {shown(name)}{suggestion(name, OPTIONS)}")
        if choices(name) and isinstance(value, str):
            Design.from_dict({name: value})
    return _designs(max_bits, conventions, options)


@st.composite
def _designs(draw: st.DrawFn, max_bits: int, conventions: bool, options: dict[str, Any]) -> Design:
    fixed = {name: draw(v) if isinstance(v, st.SearchStrategy) else v for name, v in options.items()}
    if isinstance(fixed.get("injection"), InjectionTable):
        fixed.setdefault("posterior_bits", fixed["injection"].bits)
    widest = min(max_bits, fixed.get("posterior_bits") or MAX_BITS)
    drawn: dict[str, Any] = {"bits": fixed.get("bits") or draw(st.integers(MIN_BITS, max(widest, MIN_BITS)))}
    needed = max(drawn["bits"], *(fixed.get(name) or 0 for name in ("channel_bits", "beta_bits", "depth")))
    width = fixed.get("posterior_bits") or min(needed + draw(st.sampled_from([1, 0, 2])), MAX_BITS)
    drawn["posterior_bits"] = width
    Design.from_dict(drawn | fixed)  # what was fixed may be wrong by itself, and that is the caller's error
    drawn |= {name: draw(st.sampled_from(choices(name))) for name in _MAIN}
    drawn["zeta"] = draw(st.sampled_from(choices("zeta") if conventions else ["reject", "normalize"]))
    drawn["self_correct"] = draw(st.booleans())
    drawn |= {name: draw(st.just(0.0) | rates()) for name in RATES}
    # Drawn whatever the injection: Hypothesis would take the design that needs fewer draws for the simpler one.
    depth = draw(st.none() | st.integers(1, width - 1))
    drawn["depth"] = depth if drawn["injection"] == "sign-preserving" else None
    if conventions:
        for name in draw(st.lists(st.sampled_from(_CONVENTIONS), unique=True, max_size=8)):
            drawn[name] = draw(_convention(name, min(max_bits, width)))
        tabled = draw(st.integers(0, 4)) == 4
        if width <= 5 and tabled:
            drawn = overlay(drawn, {"injection": draw(injection_tables(width))})
    try:
        return Design.from_dict(overlay(drawn, fixed))
    except InputError:
        reject()


def _convention(name: str, widest: int) -> st.SearchStrategy[Any]:
    if choices(name):
        return st.sampled_from(choices(name))
    if name in TABLES:
        magnitudes = st.lists(st.integers(0, 9), min_size=1, max_size=9)
        mirrored = magnitudes.map(lambda sizes: [*(-size for size in sizes[::-1]), 0, *sizes])
        return magnitudes | mirrored | st.lists(st.integers(-9, 9), min_size=1, max_size=17)
    if name == "factor":
        return st.sampled_from([1.0, 0.5, 0.75, 0.875, 0.625, 0.25, 0.7])
    return st.integers(MIN_BITS, widest) if name.endswith("bits") else st.integers(1, 4)
