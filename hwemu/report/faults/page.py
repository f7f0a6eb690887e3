"""Fault studies as an HTML page."""

import dataclasses
import functools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from hwemu.faults import FaultStudy
from hwemu.faults.inputs import data_ports
from hwemu.faults.rates import error_rates, transfer
from hwemu.files import StrPath
from hwemu.logic.faults.simulation import fan_in
from hwemu.report.explanation import unit_title
from hwemu.report.faults import plots
from hwemu.report.faults.findings import findings
from hwemu.report.faults.layout import Part, Picture, embedded, write_page
from hwemu.report.faults.sections import AFTER, Section, conditions, sections, sweep_section
from hwemu.report.faults.tables import Point, assignments
from hwemu.report.figures import paper_figure
from hwemu.vectors.coverage import MAX_NETS

_MOST_ROWS = 2000


def save_page(
    path: StrPath,
    study: FaultStudy | Sequence[Point],
    *,
    harm: str = "error",
    hardening_cost: float = 1.0,
    command: str | None = None,
) -> None:
    """Write a fault study as one HTML page that needs no other file. The page opens with its conclusion.

    A ranking of flips and a protection curve are added if the study lacks them.

    Args:
        path: The file to write.
        study: What `study_faults` returned. For a sweep, a list of pairs: the swept values by name, and their study.
        harm: What the added ranking and curve measure: `error`, `sign` or `magnitude`.
        hardening_cost: The extra gates that hardening one gate costs.
        command: The command that made the result, for the page to name.

    ```python
    save_page("adder.html", study_faults(Adder(), gate_rate=1e-4))
    ```
    """
    points: Sequence[Point] = [({}, study)] if isinstance(study, FaultStudy) else study
    values, first = points[0]
    parts = []
    if values:
        state = AFTER if first.protection else ""
        pictures = [
            _picture(f"{measure} over the sweep", plots.sweep, points, _plotted(first)[0], measure, state=state)
            for measure in ("error_probability", "sign_error_probability")
        ]
        said = ["Details follow for the first, the middle and the last point."] * (len(points) > 3)
        parts.append(Part("", findings(points), said, [(sweep_section(points), pictures)]))
    for swept, one in (points[i] for i in sorted({0, len(points) // 2, len(points) - 1})):
        whole = _completed(one, harm, hardening_cost)
        title = f"{assignments(swept)}: {unit_title(one.unit)}" if swept else ""
        parts.append(Part(title, findings([({}, whole)]), conditions(whole), list(_illustrated(whole))))
    title = f"{first.unit.name}, by {', '.join(values)}" if values else unit_title(first.unit)
    write_page(path, f"Fault study of {title}", parts, command)


def _completed(study: FaultStudy, harm: str, hardening_cost: float) -> FaultStudy:
    if len(study.subject.netlist.gates) > MAX_NETS:
        return dataclasses.replace(study, notes=(*study.notes, "the circuit is too large to try each net"))
    study = study if study.nets else study.with_nets("flip", harm)
    study = study if study.curve else study.with_curve(harm, hardening_cost)
    if study.noisy or not study.nets or not study.nets.faults:
        return study
    noise = dataclasses.replace(study.noise, faults=study.subject.faults(study.nets.faults[0].fault))
    outputs = error_rates(study.subject, noise, study.inputs, study.effort)
    note = "no fault rate is set, so the outputs are shown under the worst single fault"
    return dataclasses.replace(study, noise=noise, outputs=outputs, notes=(*study.notes, note))


def _plotted(study: FaultStudy) -> list[str]:
    """Of each bus of words, the output that errs most."""
    worst: dict[str, str] = {}
    for name in sorted(study.outputs, key=lambda name: -float(f"{study.outputs[name].error_probability:.9g}")):
        worst.setdefault(study.unit.outputs[name].bus, name)
    return [name for name in worst.values() if study.outputs[name].encoding.width > 1] or list(worst.values())


def _illustrated(study: FaultStudy) -> Iterator[tuple[Section, list[Picture]]]:
    picture = functools.partial(_picture, state=AFTER if study.protection else "")
    for section in sections(study, _MOST_ROWS):
        pictures = []
        if section.key == "protection" and study.protection:
            for name in _plotted(study):
                both = name, study.outputs[name], study.protection.before[name]
                pictures.append(_picture(f"errors of {name} before and {AFTER}", plots.error_distribution, *both))
        elif section.key == "outputs":
            pictures = [picture(*plot) for name in _plotted(study) for plot in _of_output(study, name)]
        elif section.key == "nets" and study.nets and study.nets.faults:
            pictures.append(picture("ranking of nets", plots.ranking, study.nets))
            pictures.append(picture("harm of every fault", plots.ranking_profile, study.nets))
        elif section.key == "curve":
            pictures.append(_picture("protection curve", plots.protection_curve, study.curve))
        elif section.key == "matrix" and study.matrix:
            edge = len(study.matrix.matrix) / 2
            arguments = study.matrix.matrix, (-edge, edge, -edge, edge), ("exact sum", "noisy sum")
            pictures.append(picture("heat map of the transition matrix", plots.heat_map, *arguments))
        yield section, pictures


def _of_output(study: FaultStudy, name: str) -> Iterator[tuple[Any, ...]]:
    """The arguments of `_picture` for each plot of an output."""
    errors = study.outputs[name]
    netlist = study.subject.netlist
    ports = data_ports(study.unit)
    yield f"error distribution of {name}", plots.error_distribution, name, errors
    labels = f"noiseless {name}", f"noisy {name}"
    yield f"heat map of {name}", plots.joint_map, errors.joint, (errors.encoding,) * 2, labels
    cone = set(fan_in(netlist, netlist.outputs[name]))
    for given in [port for port in ports if port in netlist.inputs and not cone.isdisjoint(netlist.inputs[port])][:1]:
        joint = transfer(study.subject, study.noise, study.inputs, study.effort, given, name)
        encodings = ports[given].encoding, errors.encoding
        yield f"heat map of {given} against {name}", plots.joint_map, joint, encodings, (given, labels[1])


def _picture(description: str, draw: Callable[..., None], *arguments: Any, state: str = "") -> Picture:
    """`state` goes into the title, so that a picture which is copied out of the page still says what it is of."""
    with paper_figure(4.6, 3.7) as figure:
        axes = figure.subplots()
        draw(axes, *arguments)
        if state:
            axes.set_title(f"{axes.get_title()}, {state}")
            description += f", {state}"
    return embedded(description, figure)
