"""Properties of the subtractor."""

from hwemu.channels.overflow import is_symmetric
from hwemu.properties.claim import HOLDS, Claim, Violations, cases_of, face_values, faultless, holds_if, negated
from hwemu.properties.subject import Subject
from hwemu.units import Adder
from hwemu.units.values import Batch


def adds_opposite(subject: Subject) -> Claim:
    """Without faults, x − y has the value that the adder gives for x and −y."""
    unit = subject.unit
    adder = Adder(unit.design)

    def judge(batch: Batch) -> Violations:
        differences = face_values(subject.outputs, subject.run(batch))
        sums = face_values(adder.outputs, subject.model(adder, batch | {"y": negated(unit.inputs["y"], batch["y"])}))
        return {"difference": differences["difference"] != sums["sum"]}

    return Claim(subject, cases_of(faultless(unit)), judge, "is not the sum of x and -y", HOLDS)


def antisymmetric(subject: Subject) -> Claim:
    """Without faults, exchanging x and y negates the difference."""
    design = subject.unit.design

    def judge(batch: Batch) -> Violations:
        first = face_values(subject.outputs, subject.run(batch))
        second = face_values(subject.outputs, subject.run({"x": batch["y"], "y": batch["x"]}))
        return {"difference": first["difference"] != -second["difference"]}

    theory = holds_if(is_symmetric(design.encoding("posterior"), design.sum_overflow))
    return Claim(subject, cases_of(faultless(subject.unit)), judge, "is not negated when x and y change places", theory)
