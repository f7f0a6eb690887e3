"""Results of sweeps, fresh or stored, as curves to plot together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np

from hwemu.channels.distributions import Floats
from hwemu.design import PRESETS, Design
from hwemu.errors import InputError, check_choice, check_probability, check_real
from hwemu.files import StrPath
from hwemu.injection_table import InjectionTable
from hwemu.simulation.checkpoint import read_stored
from hwemu.simulation.results import FORMAT, FORMAT_VERSION, Axis

Result = Mapping[str, Any]
"""What `ErrorRates.to_dict()` gives."""

LINK_SETTINGS = ("modulation", "demapper", "interleave", "message_bits", "sent_bits", "buffer_bits", "rv")
"""A result has these only where they apply."""

_RATES = ("ber", "ber_low", "ber_high", "fer", "fer_low", "fer_high")
_SETTINGS = ("decoder", "schedule", "scale", "iterations", "early_stop", "count_bits")
_USUAL = {
    "modulation": "bpsk",
    "demapper": "exact",
    "interleave": False,
    "rv": "0",
    "decoder": "fixed",
    "schedule": "flooding",
    "iterations": 100,
    "early_stop": True,
    "count_bits": "all",
}
_TABLE_ENTRIES = 16


@dataclass(frozen=True)
class Curve:
    result: Result
    axis: str
    """`bsc`, `ebn0`, `snr`, `input`, or the fault rate that is swept on one channel."""
    points: list[dict[str, Any]]

    def column(self, name: str) -> Floats:
        """NaN where a point lacks the figure."""
        return np.array([point.get(name) for point in self.points], float)

    def design(self, point: Mapping[str, Any]) -> Design:
        return Design.from_dict(self.result["design"]).replace(**{name: point[name] for name in self.result["vary"]})

    @property
    def is_over_faults(self) -> bool:
        return self.axis in self.result["vary"]

    @property
    def traits(self) -> dict[str, Any]:
        """What might tell it from another curve."""
        result = self.result
        first = self.points[0]
        traits = {"code": result["code"]["name"], **_link_traits(result), **{name: result[name] for name in _SETTINGS}}
        if result["axis"] == "input":
            del traits["scale"]
        traits |= design_traits(self.design(first), result.get("nodes_name")) | {
            name: first[name] for name in result["vary"]
        }
        if self.is_over_faults:
            return {k: v for k, v in traits.items() if k not in result["vary"]} | {
                result["axis"]: first[result["axis"]]
            }
        return traits


def _link_traits(result: Result) -> dict[str, Any]:
    traits = {"modulation": result.get("modulation", "bpsk"), "demapper": result.get("demapper", "exact")}
    traits["interleave"] = result.get("interleave", False)
    if "sent_bits" in result:
        traits |= {"K": result["message_bits"], "E": result["sent_bits"], "Ncb": result["buffer_bits"]}
        traits["rv"] = ",".join(map(str, result["rv"]))
    return traits


def read_result(path: StrPath) -> Result:
    """What `hwemu ber -o` or `--json` wrote."""
    result = read_stored(path, FORMAT, FORMAT_VERSION)
    try:
        check_choice("axis", result["axis"], get_args(Axis))
        if not result["points"]:
            raise InputError("it has no points")
        for point in result["points"]:
            for name in (*_RATES, *result["vary"]):
                check_probability(name, point[name])
            if point.get("channel_ber") is not None:
                check_probability("channel_ber", point["channel_ber"])
            check_real(result["axis"], point[result["axis"]])
        labels_of(curves_of([result]))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is damaged: {error!r}") from None
    return result


def plot_axis(result: Result) -> str:
    on_one_channel = len({point[result["axis"]] for point in result["points"]}) == 1
    return str(result["vary"][0] if result["vary"] and on_one_channel else result["axis"])


def check_axes(axes: Sequence[str]) -> None:
    if len({"snr" if axis == "ebn0" else axis for axis in axes}) > 1:
        raise InputError(f"runs over {' and over '.join(dict.fromkeys(axes))} cannot share a plot")


def curves_of(results: Sequence[Result]) -> list[Curve]:
    """A curve for each run, or for each of its fault rates. The first run chooses between Eb/N0 and SNR."""
    check_axes([plot_axis(result) for result in results])
    axis = plot_axis(results[0])
    found = []
    for result in results:
        groups: dict[object, list[dict[str, Any]]] = {}
        if any(axis not in point for point in result["points"]):
            raise InputError(f"a run has no {axis}, so it cannot share this plot")
        for point in sorted(result["points"], key=lambda point: point[axis]):
            groups.setdefault(tuple(point[name] for name in result["vary"] if axis not in result["vary"]), []).append(
                point
            )
        found += [Curve(result, axis, points) for points in groups.values()]
    return found


def labels_of(curves: Sequence[Curve]) -> tuple[str, list[str]]:
    """What all the curves share, and what tells each from the others."""
    traits = [curve.traits for curve in curves]
    shared = {name: value for name, value in traits[0].items() if all(t.get(name) == value for t in traits)}
    own = [words({name: value for name, value in t.items() if name not in shared}) for t in traits]
    return words({name: value for name, value in shared.items() if _USUAL.get(name) != value}), own


def design_traits(design: Design, nodes_name: str | None = None) -> dict[str, Any]:
    """The fewest words for a design: the preset that has most of its options, and the others."""
    settings = ("schedule", "iterations", "channel_scale")  # a result has these, and stop = never, as its own
    changes = {name: value for name, value in design.changes().items() if name not in settings}
    if design.stop == "never":
        del changes["stop"]
    if design.nodes:
        changes["nodes"] = f"{nodes_name or design.nodes} ({design.nodes.sha256[:8]})"
    fitting = [name for name, options in PRESETS.items() if options and options.items() <= changes.items()]
    if not fitting:
        return changes
    preset = max(fitting, key=lambda name: len(PRESETS[name]))
    return {"preset": preset} | {name: value for name, value in changes.items() if name not in PRESETS[preset]}


def words(traits: Mapping[str, Any]) -> str:
    def word(name: str, value: Any) -> str:
        if name in ("code", "modulation", "decoder", "schedule", "preset", "nodes"):
            return str(value)
        if isinstance(value, bool):
            return f"{'no ' * (not value)}{name.replace('_', '-')}"
        if isinstance(value, InjectionTable):
            return "an injection table"
        if isinstance(value, tuple):
            return f"{name}={','.join(map(str, value[:_TABLE_ENTRIES]))}{',...' * (len(value) > _TABLE_ENTRIES)}"
        return f"{name}={value:g}" if isinstance(value, float) else f"{name}={value}"

    return ", ".join(word(name, value) for name, value in traits.items())
