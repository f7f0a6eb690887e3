"""Properties of the search for two minima."""

import itertools

import numpy as np

from hwemu.density.check_node import corrected
from hwemu.design import Design, maps_values
from hwemu.logic.planes import Array
from hwemu.properties.claim import (
    EDGE,
    HOLDS,
    Cases,
    Claim,
    Violations,
    cases_of,
    exchange_complaint,
    exchanged,
    face_values,
    holds_if,
    negated,
)
from hwemu.properties.subject import NotApplicable, Subject
from hwemu.units import CheckNode, Unit
from hwemu.units.values import Batch

_MOST_TRIED_BITS = 12


def ordered(subject: Subject) -> Claim:
    """Without faults, min1 is never above min2."""
    subject.require("min1", "min2")

    def judge(batch: Batch) -> Violations:
        outputs = subject.run(batch)
        return {"min1": outputs["min1"] > outputs["min2"]}

    theory = holds_if(_keeps_order(subject.unit.design))
    return Claim(subject, _alphas(subject.unit), judge, "is above min2", theory)


def index_is_least(subject: Subject) -> Claim:
    """Without faults, each index names an edge whose magnitude is the least, and `one_hot` marks just one such."""
    unit = subject.unit
    indices = [name for name, port in subject.outputs.items() if port.bus in ("index", "last_index")]
    marks = [name for name, port in subject.outputs.items() if port.bus == "one_hot"]
    if not indices and not marks:
        raise NotApplicable("the RTL has no index")

    def judge(batch: Batch) -> Violations:
        outputs = subject.run(batch)
        sizes = np.abs(list(face_values(unit.inputs, batch).values()))
        least = sizes == sizes.min(axis=0)
        edges = np.arange(len(sizes))[:, None]
        violations = {name: ~(least & (edges == outputs[name])).any(axis=0) for name in indices}
        marked = sum(outputs[name].astype(int) for name in marks)
        for name in marks:
            misplaced = (outputs[name] == 1) & ~least[int(name.removeprefix("one_hot"))]
            violations[name] = misplaced | ((marked != 1) & (len(marks) == len(sizes)))
        return violations

    design = unit.design
    makes_ties = (design.offset and design.offset_at == "before") or (design.clamp and design.clamp_at == "before")
    return Claim(subject, _alphas(unit), judge, "does not name a least magnitude", holds_if(not makes_ties))


def sign_symmetric(subject: Subject) -> Claim:
    """Negating an α that is not zero inverts the parity and changes nothing else, under the same faults."""
    unit = subject.unit
    degree = unit.parameters["degree"]

    def judge(batch: Batch) -> Violations:
        mirrored = dict(batch)
        inverted = np.zeros(len(batch[EDGE]), bool)
        for j in range(degree):
            name = f"alpha{j}"
            here = batch[EDGE] == j
            mirrored[name] = np.where(here, negated(unit.inputs[name], batch[name]), batch[name])
            inverted |= here & (batch[name] != 0)
        first = subject.run(batch)
        second = subject.run(mirrored)
        return {name: (first[name] != second[name]) ^ (inverted & (name == "parity")) for name in first}

    def complaint(case: Batch) -> str:
        return f"breaks the rule that negating alpha{case[EDGE][0]} inverts the parity and nothing else"

    return Claim(subject, cases_of(unit.inputs.values(), edges=degree), judge, complaint, HOLDS)


def order_independent(subject: Subject) -> Claim:
    """Without faults, exchanging two α changes neither minimum, nor the parity."""
    unit = subject.unit
    degree = unit.parameters["degree"]

    def judge(batch: Batch) -> Violations:
        first = subject.run(batch)
        second = subject.run(batch | exchanged(batch, "alpha", batch[EDGE], degree))
        return {name: first[name] != second[name] for name in ("min1", "min2", "parity") if name in first}

    cases = cases_of((port for port in unit.inputs.values() if port.kind == "data"), zeta=True, edges=degree)
    return Claim(subject, cases, judge, exchange_complaint("alpha", degree), HOLDS)


def rebuild_check_node(subject: Subject) -> Claim:
    """Without faults, the outputs and the inputs' signs give every β of a check node that takes each minimum apart."""
    subject.require("min1", "min2", "parity")
    unit = subject.unit
    design = unit.design
    node = CheckNode(design.replace(cn="fold"), degree=unit.parameters["degree"])

    def judge(batch: Batch) -> Violations:
        outputs = subject.run(batch)
        alphas = np.array(list(face_values(unit.inputs, batch).values()))
        betas = np.array(list(face_values(node.outputs, subject.model(node, batch)).values()))
        index = outputs["index"] if "index" in outputs else np.abs(alphas).argmin(axis=0)
        takes_second = np.arange(len(alphas))[:, None] == index
        sizes: Array = np.where(takes_second, outputs["min2"], outputs["min1"])
        wrong_size = sizes != np.abs(betas)
        wrong_sign = (betas != 0) & ((betas < 0) != ((alphas < 0) ^ (outputs["parity"] == 1)))
        return {
            "min1": (wrong_size & ~takes_second).any(axis=0),
            "min2": (wrong_size & takes_second).any(axis=0),
            "parity": wrong_sign.any(axis=0),
        }

    signs_alike = design.factor == 1 or design.factor_on == "magnitude"
    signs_alike &= design.beta_table is None or not maps_values(design.beta_table)
    theory = holds_if(signs_alike and design.beta_overflow == "saturate" and design.second_minimum != "distinct")
    return Claim(subject, _alphas(unit), judge, "does not give the check node's betas", theory)


def _alphas(unit: Unit) -> Cases:
    return cases_of(port for port in unit.inputs.values() if port.kind == "data")


def _keeps_order(design: Design) -> bool:
    """Whether the larger of two magnitudes is sure to leave as the larger."""
    if design.beta_overflow == "wrap":
        return False
    if design.alpha_bits > _MOST_TRIED_BITS:
        return design.beta_table is None and design.factor_form != "subtract-shifts"
    sizes = (abs(corrected(design, 1, size)) for size in range(design.encoding("alpha").largest + 2))
    return all(smaller <= larger for smaller, larger in itertools.pairwise(sizes))
