"""The error rates of a circuit's outputs: exact where that can be afforded, otherwise sampled."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hwemu.faults.diagram import TooLarge
from hwemu.faults.exact import Solver
from hwemu.faults.inputs import Inputs
from hwemu.faults.joint import CONFIDENCE, Joint, OutputErrors, Sample, output_errors
from hwemu.faults.sampling import Sampler, default_samples
from hwemu.faults.subject import Noise, Subject
from hwemu.progress import Progress


@dataclass(frozen=True)
class Effort:
    samples: int | None = None
    """Sample this many vectors, even where the result could be exact."""
    seed: int = 0
    progress: Progress | None = None


def method_dict(sample: Sample | None) -> dict[str, Any]:
    if sample is None:
        return {"method": "exact", "exact": True}
    return {"method": "sampled", "exact": False, "samples": sample.count, "confidence": CONFIDENCE}


def error_rates(subject: Subject, noise: Noise, inputs: Inputs, effort: Effort) -> Mapping[str, OutputErrors]:
    sources, names = inputs.sources(subject.unit), list(subject.outputs)
    solved, sample = None, None
    if effort.samples is None:
        with contextlib.suppress(TooLarge):
            solver = Solver(subject, noise, sources)
            solved = [solver.solve(name, name) for name in names]
    if solved is None:
        sampler, samples = Sampler(subject, noise, effort.seed), effort.samples or default_samples(subject)
        joints, sample = sampler.joints(sources, [(name, name) for name in names], samples, effort.progress)
        solved = list(zip(joints, sampler.alone(sources, 0 if noise.faults else samples).values()))
    return {
        name: output_errors(port.encoding, joint, {} if noise.faults else alone, sample)
        for (name, port), (joint, alone) in zip(subject.outputs.items(), solved)
    }


def transfer(subject: Subject, noise: Noise, inputs: Inputs, effort: Effort, given: str, output: str) -> Joint:
    """The joint distribution of an input and a noisy output."""
    sources = inputs.sources(subject.unit)
    if effort.samples is None:
        with contextlib.suppress(TooLarge):
            return Solver(subject, noise, sources).solve(output, given)[0]
    samples = effort.samples or default_samples(subject)
    return Sampler(subject, noise, effort.seed).joints(sources, [(output, given)], samples, None)[0][0]
